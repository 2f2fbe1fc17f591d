"""What a plug-in learned, in the format of skops, which holds no code.

skops builds only the types that it is told to trust. Those are classes of scikit-learn, of the
plug-in and of the libraries that its estimator is made of, and the functions that the plug-in
itself hands to its estimator. The file has no say in that.
"""

import sys
from importlib import import_module
from typing import Any

import numpy as np

from myocore.common.errors import InputError
from myocore.common.wording import listing
from myocore.parts.steps import Step


def dumped(step: Step, learned: Any) -> np.ndarray:
    """Raises InputError unless it can be read again."""
    from skops.io import dumps

    try:
        data = np.frombuffer(dumps(learned), np.uint8)
        loaded(step, data)
    except Exception as error:
        raise InputError(
            f"A model with {step.name} cannot be saved: what it learns cannot be stored without "
            f"code. {error} Have it keep arrays, numbers and scikit-learn estimators only.",
            step.key,
        ) from None
    return data


def loaded(step: Step, data: np.ndarray) -> Any:
    from skops.io import dumps, get_untrusted_types, loads

    assert step.part.plugin
    given = [] if step.key == "features" else get_untrusted_types(data=dumps(step(0)))
    given += ["collections.OrderedDict", "collections.defaultdict"]
    homes = {"sklearn", *step.part.plugin.modules}
    homes |= {_top(name) for name in given if _is_estimator(name)}
    asked = get_untrusted_types(data=(raw := data.tobytes()))
    if refused := [name for name in asked if name not in given and not _is_class(name, homes)]:
        raise InputError(f"It holds {listing(refused, 3)}, which is not opened.")
    return loads(raw, trusted=asked)


def _top(name: str) -> str:
    return name.partition(".")[0]


def _is_estimator(name: str) -> bool:
    module, _, own = name.rpartition(".")
    return hasattr(getattr(sys.modules.get(module), own, None), "fit")


def _is_class(name: str, homes: set[str]) -> bool:
    """Defined in one of these packages, and not merely imported by it."""
    module, _, own = name.rpartition(".")
    if _top(name) not in homes or any(
        step in ("tests", "__main__") for step in name.split(".")[1:]
    ):
        return False
    found = getattr(import_module(module), own, None)
    return isinstance(found, type) and found.__module__ == module
