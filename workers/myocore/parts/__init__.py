"""Stage 2, what pipelines are made of: filters, features, transforms and classifiers."""
