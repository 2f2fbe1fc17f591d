"""Benchmarks: one frozen task, on which pipelines and outside models are scored alike."""
