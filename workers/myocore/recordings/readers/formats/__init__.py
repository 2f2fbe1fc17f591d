"""One module for each format. Every module here is imported, and registers its readers."""
