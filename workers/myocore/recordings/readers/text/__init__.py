"""Delimited text: decoding it, finding its table, parsing the rows and naming the columns."""
