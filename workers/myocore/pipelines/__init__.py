"""Stage 3: a spec, the pipelines that it expands to, and fitting one of them."""
