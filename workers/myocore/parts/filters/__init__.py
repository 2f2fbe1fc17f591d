"""Filters: parts that run over a whole recording before it is cut into trials."""
