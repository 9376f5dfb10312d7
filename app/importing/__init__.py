"""Import networks from text tables, workbooks, plans and pasted text. This package does not use Qt."""
