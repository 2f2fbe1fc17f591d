"""The limits that Linux sets on a container or a service, by version 1 or 2 of its control groups.

A group is also held to the limits of every group above it. Other systems have none of these files.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

# Version 1 writes "no limit" as the largest multiple of a page.
_UNLIMITED = 2**62


@dataclass(frozen=True)
class MemoryLimit:
    group: Path
    size: int

    def used(self) -> int:
        """Without cached and mapped files, which the kernel takes back before it kills anything."""
        usage = _numbers(self.group, "memory.current", "memory.usage_in_bytes")
        words = _text(self.group / "memory.stat").split()
        stat = dict(zip(words[::2], words[1::2], strict=False))
        kinds = ("active_file", "inactive_file")
        return sum(usage) - sum(int(stat.get(f"total_{k}", stat.get(k, 0))) for k in kinds)


def cpu_limits(process: Path) -> list[float]:
    """In cores, for the process that has this folder under /proc."""
    files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    # With no limit, the quota is "max" or -1, and only the period is left.
    pairs = (_numbers(group, *files) for group in _groups(process, "cpu"))
    return [pair[0] / pair[1] for pair in pairs if len(pair) == 2]


def memory_limits(process: Path) -> list[MemoryLimit]:
    return [
        MemoryLimit(group, size)
        for group in _groups(process, "memory")
        for size in _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes")
        if size < _UNLIMITED
    ]


def _groups(process: Path, controller: str) -> Iterator[Path]:
    """The folder of the process's group, and those above it as far as they can be seen."""
    own: dict[str, PurePosixPath] = {}
    for line in _text(process / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        own |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    for line in _text(process / "mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        if system.startswith("cgroup2 "):
            group = own.get("")
        elif system.startswith("cgroup ") and controller in system.split()[-1].split(","):
            group = own.get(controller)
        else:
            continue
        # In a container, what is mounted may begin part of the way down the group's path.
        top, folder = map(_unescaped, mount.split()[3:5])
        if group and group.is_relative_to(top) and ".." not in group.parts:
            inner = group.relative_to(top)
            yield from (Path(folder, one) for one in (inner, *inner.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _numbers(group: Path, *files: str) -> list[int]:
    words = (word for file in files for word in _text(group / file).split())
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    with suppress(OSError):
        return file.read_text("utf-8", "surrogateescape")
    return ""
