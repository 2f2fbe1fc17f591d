"""Transforms: parts that are fitted on training columns, and project or select them."""
