"""Reading an experiment's stored statistics, for pages, downloads and the API alike."""
