"""Stage 5, what follows from the scores: statistics, analyses and tables."""
