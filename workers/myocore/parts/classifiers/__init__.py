"""Classifiers: parts that are fitted on training columns, and name a gesture."""
