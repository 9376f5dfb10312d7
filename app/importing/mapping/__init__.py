"""Map a table's headers, rows and cells to an importer's column roles."""
