"""Telling a full disk from other failures."""

import errno

DISK_FULL = "The server's disk is full. Ask its operator to free some space, then try again."


def is_disk_full(error: BaseException | None) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
