"""What this machine has to offer."""

import math
import os
import re
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import psutil

from myocore.common import cgroups
from myocore.common.errors import InputError

WINDOWS = sys.platform == "win32" or not hasattr(os, "fork")
"""Windows, or anything else that is not a Unix."""
MEMORY_VARIABLE = "MYOBENCH_WORKER_MEMORY_GB"
DEVICE_VARIABLE = "MYOBENCH_DEVICE"

WORKER_ENVIRONMENT = {
    # OpenMP does not survive a fork, and there is a process per core.
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    "POLARS_MAX_THREADS": "1",
    # Otherwise glibc hands each batch's arrays back to the kernel, and faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**26),
}


_PROCESS = Path("/proc/self")
_cpu_limits, _memory_limits = cache(cgroups.cpu_limits), cache(cgroups.memory_limits)


def cores() -> int:
    """Those that this process may run on, as far as its container's quota can keep them busy."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([own, *map(math.ceil, _cpu_limits(_PROCESS))])


def memory() -> int:
    """The machine's bytes, or its container's."""
    return min([psutil.virtual_memory().total, *(one.size for one in _memory_limits(_PROCESS))])


def memory_in_use() -> float:
    """As a share of the machine's memory or of a container's, whichever is the fullest."""
    shares = [one.used() / one.size for one in _memory_limits(_PROCESS)]
    return max([psutil.virtual_memory().percent / 100, *shares])


@cache
def has_torch() -> bool:
    return find_spec("torch") is not None


def device() -> str:
    """Where networks are trained, as PyTorch names it."""
    return os.environ.get(DEVICE_VARIABLE, "").strip() or "cpu"


def worker_memory() -> float:
    """The bytes that one worker may use: what the operator has set, or a share of this machine."""
    if not (given := os.environ.get(MEMORY_VARIABLE, "").strip()):
        usable = 0.8 * memory()
        return min(usable, max(2e9, usable / cores()))
    if not re.fullmatch(r"\d*\.?\d+(e-?\d+)?", given):
        raise InputError(f"{MEMORY_VARIABLE} must be a number such as 4 or 1.5, not '{given}'.")
    return float(given) * 1e9
