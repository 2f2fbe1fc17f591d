"""Stage 4, from pipelines to fold scores: protocols, planning, tuning, running, benchmarks."""
