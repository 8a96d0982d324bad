"""The rows of a workbook's sheets, as the text that a person sees in them: one module a format."""
