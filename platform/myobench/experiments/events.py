"""Django signals, by which later apps hear of an experiment without this one importing them.

Each is sent with `experiment`, inside the transaction that changes it.
"""

from django.dispatch import Signal

small_experiment_started = Signal()
"""One that need not wait for a fitting worker, though no other experiment is at work."""
experiment_ended = Signal()
"""Done or cancelled, so that its scores are final."""
