"""The way from a cell to the functions: VBA wrappers, the add-in that holds them, and xlwings UDFs."""
