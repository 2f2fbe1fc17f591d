"""Closer looks at one pipeline. Each gives plain data, led by a sentence."""
