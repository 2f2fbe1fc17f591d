"""Django signals, by which later apps hear of an experiment without this one importing them.

Each is sent with `experiment`, inside the transaction that changes it.
"""

from django.dispatch import Signal

experiment_ended = Signal()
"""Done or cancelled, so that its scores are final."""
