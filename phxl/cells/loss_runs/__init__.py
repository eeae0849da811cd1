"""A cedant's loss run: a row for each claim at each valuation, or for each payment, or a triangle of claims.

`finding` settles which column is which, `grouping` which rows are one claim, and `valuations` whether those
add up. `reading` puts the three together.
"""
