"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

from docs import build_reference
from phxl.cells.vocabulary import DISTORTIONS, LISTS, RISKS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_function_reference_is_current():
    assert build_reference.PAGE.read_text("utf-8") == build_reference.page(), "run docs/build_reference.py"


def test_every_family_is_described():
    page = (ROOT / "docs" / "risks.md").read_text("utf-8")
    assert [name for name in RISKS | DISTORTIONS | LISTS if f"`{name}(" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
