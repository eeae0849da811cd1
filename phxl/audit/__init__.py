"""Checks the phxl prices in any workbook, without Excel or the add-in."""

from phxl.audit.inspection import Audit, audit

__all__ = ["Audit", "audit"]
