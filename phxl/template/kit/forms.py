"""Number formats. Text is aligned left, and everything else right."""

TEXT = "text"
WORD = "word"  # Text among numbers, so aligned right.
GENERAL = "General"
WHOLE = "0"
AMOUNT = "#,##0"
AMOUNT_2 = "#,##0.00"
AMOUNT_3 = "#,##0.000"
DECIMAL_2 = "0.00"
DECIMAL_3 = "0.000"
DECIMAL_4 = "0.0000"
PERCENT = "0%"
PERCENT_1 = "0.0%"
PERCENT_2 = "0.00%"
CHANGE = "+0.0%;-0.0%;0.0%"
SCIENTIFIC = "0.00E+00"
# Four significant figures, for columns that run over many orders of magnitude.
FOUR_FIGURES = "[<0.1]0.000E+00;[<10]0.0000;#,##0.00"
# For a column of mostly unused rows.
AMOUNT_UNLESS_0 = '#,##0;-#,##0;""'
DATE = "d mmm yyyy"
YEAR_OR_DATE = "[<=2200]0;d mmm yyyy"
# For chart axes.
SHORT_AMOUNT = '[>=1000000]0.0,,"m";[>=10000]0,"k";#,##0'
