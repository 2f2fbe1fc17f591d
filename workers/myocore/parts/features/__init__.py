"""Features: parts that turn a window into columns. Only a `learn` hook is ever fitted."""
