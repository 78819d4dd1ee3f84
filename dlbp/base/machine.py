"""The cores and the memory that this process may use, and child processes."""

import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


# Python would look for the standard library in the user's folder first.
CHILD_ENVIRONMENT = {"PYTHONSAFEPATH": "1", "OPENBLAS_NUM_THREADS": "1"}


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """Ours and all above it, in both versions of cgroups. A batch job's limit is in one of them."""
    groups = {Path("/")}
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                groups.add(Path(group))
    for group in {str(folder).lstrip("/") for own in groups for folder in (own, *own.parents)}:
        yield from (_CGROUPS / group, _CGROUPS / controller / group)


def cores() -> int:
    """Within the affinity and the quota of a container or a batch job."""
    import loky

    limits = [loky.cpu_count()]
    for folder in _cgroup_folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                limits += [math.ceil(quota / period)] if quota > 0 else []
    return min(limits)


def memory() -> int:
    """In bytes. psutil knows no cgroups."""
    import psutil

    limits = [psutil.virtual_memory().total]
    for folder in _cgroup_folders("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int((folder / name).read_text()))
    return min(limits)


def child_process(**environment: str) -> Any:
    """An executor with one process, which ignores Ctrl-C and ends when this one does."""
    from loky import ProcessPoolExecutor

    _start_trackers()
    return ProcessPoolExecutor(
        1, initializer=follow, initargs=(os.getpid(),), env=environment | CHILD_ENVIRONMENT
    )


def _start_trackers() -> None:
    """loky would start its helper processes by itself, and they take no environment but ours."""
    from multiprocessing import resource_tracker as standard_tracker

    from loky.backend import resource_tracker

    before = {name: os.environ[name] for name in CHILD_ENVIRONMENT if name in os.environ}
    os.environ.update(CHILD_ENVIRONMENT)
    try:
        resource_tracker.ensure_running()
        if os.name == "posix":
            standard_tracker.ensure_running()
    finally:
        for name in CHILD_ENVIRONMENT:
            del os.environ[name]
        os.environ.update(before)


def follow(parent: int) -> None:
    """In a child process: end when the parent does."""
    import psutil

    def watch(process: psutil.Process) -> None:
        with suppress(psutil.Error):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(0)

    # Ctrl-C reaches every process of a terminal, and must not cut a run short unseen.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(psutil.Process(parent),), daemon=True).start()
