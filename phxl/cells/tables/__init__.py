"""What the cells of a range show, for the readers of risks, claims, scenarios, loss runs and data files.

`layout` finds the rows and columns, less the `summaries`. The `headings` and `labels` propose a role for each
`column`, and `roles` confirms it from the cells. `money`, `rows` and `lists` then look for money left out,
and for the `patterns` that show a row to be other than one loss. Each step returns a new value.
"""
