"""What a fit has to tell the user."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from sklearn.exceptions import ConvergenceWarning

from myocore.common.errors import Notice


@contextmanager
def noting(name: str) -> Iterator[list[str]]:
    """Collect the warnings that a user should hear of, and silence the rest."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield notes
    for warning in caught:
        if issubclass(warning.category, ConvergenceWarning):
            notes.append(f"{name} stopped at its iteration limit before it converged.")
        elif issubclass(warning.category, Notice):
            notes.append(str(warning.message))
