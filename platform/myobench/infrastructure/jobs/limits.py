"""How long a job may take, or stay silent, and how often it is tried."""

LOST_SECONDS = 30
"""Without a heartbeat, after which a job is given to another worker."""
MAX_ATTEMPTS = 3
UNIT_GRACE_SECONDS = 1800
"""What a work unit may take beyond ten times its estimate."""

SLOW_SECONDS = 10
"""A job that is expected to take longer, or has done so, is not worth waiting for."""
LONG_SECONDS = 90
"""A fit that is expected to take longer is kept off the processes that are held back."""
SPARE_SECONDS = 180
"""After this, a fit on a spare process has to give way to one that waits for it."""
