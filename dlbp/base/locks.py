"""File locks, on file systems that may not have any."""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any


class NoLocks(OSError):
    """The file system locks nothing, as NFS without a lock service."""


def try_lock(path: Path) -> Any:
    """The lock, to be released; or None if another holds it."""
    if lock := _acquired(path):
        return lock
    # A lock that is held and one that cannot work look alike, but nobody holds a new one.
    probe = path.with_name(f"{path.name}-{secrets.token_hex(8)}")
    if lock := _acquired(probe):
        lock.release()
    with suppress(OSError):
        probe.unlink()
    if not lock:
        raise NoLocks("its file system cannot lock files")
    return None


def _acquired(path: Path) -> Any:
    from filelock import FileLock

    lock = FileLock(path, timeout=0, thread_local=False)
    with suppress(OSError, NotImplementedError):
        lock.acquire()
        return lock
    return None
