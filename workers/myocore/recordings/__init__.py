"""Stage 1, from files to trials: sources, readers, the layout, proposals, quality, the store."""
