"""The errors that are explained to the user, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from myocore.common.wording import listing


class InputError(ValueError):
    """Bad input. The message names the cause and the way out, and is shown as it is.

    `field` is the spec or layout key at fault, so that a form can put the message beside it.
    `fix` holds keys that would make the input work, so that a form can offer the change.
    """

    def __init__(self, message: str, field: str = "", fix: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.field = field
        self.fix = fix or {}


def unknown(what: str, name: object, known: Iterable[str], field: str = "") -> InputError:
    """An error for a name that does not exist, which suggests the nearest one that does."""
    by_folded = {option.casefold(): option for option in known}
    message = f"Unknown {what} '{name}'."
    if nearest := get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.5):
        message += f" Did you mean '{by_folded[nearest[0]]}'?"
    if not by_folded:
        return InputError(f"{message} There are none to choose from.", field)
    return InputError(f"{message} Choose from {listing(by_folded.values(), 24, 'or')}.", field)


class Notice(UserWarning):
    """Warn with this from a part to put a sentence beside the scores that it affects."""


class ServiceError(RuntimeError):
    """A server, service or worker failed, whatever the input. The message is shown as it is."""
