"""Reading and writing tables of any kind, as CSV, a workbook, JSON or YAML."""
