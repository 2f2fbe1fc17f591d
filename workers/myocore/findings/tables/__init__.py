"""Rows as files for a spreadsheet or a paper."""
