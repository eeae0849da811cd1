"""A cedant's loss run: a row for each claim at each valuation, or for each payment, or a triangle of claims.

`naming` finds the columns that the user names, and `finding` those that the table leaves in no doubt.
`valuations` tells valuations from payments, and `reading` makes claims of the rows.
"""
