"""Building blocks of every module: rich text, units, formulas, input fields and the recorder."""
