"""What the apps stand on: stored files, jobs, settings from the environment, logs and headers."""
