"""What is wrong with a dataset's recordings."""
