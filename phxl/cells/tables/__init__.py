"""Ranges with headings, as cedants, brokers and catastrophe models keep them.

`layout` finds the rows and columns, less the `summaries`. The `headings` and `labels` propose a role for each
`column`, which its cells confirm in `roles`, and the set of roles decides the kind of table, in `kinds`.
Nothing is priced until `amounts` finds no money left out, and `rows` no sign that a row is something else.
Each step returns a new value, and alters none.
"""
