"""What a lab takes home from an experiment: models, their predictions, and tables of windows."""
