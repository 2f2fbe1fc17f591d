from contextlib import suppress

import psutil


def helpers(parent=None):
    """The helper processes that a process, by default this one, has running."""
    found = []
    for child in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            found += [child] * ("myocore.common.helper_program" in child.cmdline())
    return found
