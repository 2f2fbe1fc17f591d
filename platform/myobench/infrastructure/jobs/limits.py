"""How long a job may take, or stay silent, and how often it is tried."""

LOST_SECONDS = 30
"""Without a heartbeat, after which a job is given to another worker."""
MAX_ATTEMPTS = 3
UNIT_GRACE_SECONDS = 1800
"""What a work unit may take beyond ten times its estimate."""
