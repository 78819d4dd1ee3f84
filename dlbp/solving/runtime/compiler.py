"""Compiles modules in child processes, which use several cores and can be ended at once."""

import gc
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Self

from dlbp.base import machine
from dlbp.base.errors import notify
from dlbp.base.locks import NoLocks, try_lock
from dlbp.kernels.cache import (
    VARIABLE,
    cache_folder,
    folder_of,
    is_switched_off,
    lock_file,
    remove_old_folders,
)

_MEMORY_OF_A_PROCESS = 500 * 2**20
# Whoever holds the lock for longer has been suspended, or is stuck.
_MOST_SECONDS_OF_WAITING = 600
_CHILD = """
import json, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:], parent, module = json.loads(sys.argv[1])
from dlbp.solving.runtime.compiler import compile_here
compile_here(parent, module)
"""


def _marker(module: str) -> Path:
    return Path(f"{folder_of(module)}.compiled")


def missing(modules: Iterable[str]) -> list[str]:
    if is_switched_off():
        return []
    return [module for module in dict.fromkeys(modules) if not _marker(module).exists()]


def compile_here(parent: int, module: str) -> None:
    machine.follow(parent)
    gc.disable()
    import_module(module).warm_up()
    _marker(module).touch()


class Compiler:
    """Works beside its caller, with up to `workers` processes, until its block is left.

    Each kernel is stored as soon as it is done, so work that is cut short goes on next time.
    """

    def __init__(self, modules: Iterable[str], workers: int) -> None:
        self.workers, self.modules = workers, list(modules)
        # When the work on each module began, and how long those took that are done.
        self.started: dict[str, float] = {}
        self.seconds: dict[str, float] = {}
        self.done, self._cancelled = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._cancelled.set()
        self._thread.join()

    def _work(self) -> None:
        try:
            # Whatever goes wrong here, the caller compiles the code itself, and then sees why.
            with suppress(OSError):
                self._compile_in_turn()
        finally:
            self.done.set()

    def _compile_in_turn(self) -> None:
        """Processes that start together, such as a cluster's workers, wait for one to compile."""
        lock, deadline = None, time.monotonic() + _MOST_SECONDS_OF_WAITING
        try:
            while missing(self.modules) and not (lock := try_lock(lock_file())):
                if time.monotonic() > deadline:
                    raise NoLocks("another process does not release its lock")
                if self._cancelled.wait(0.1):
                    return
        except NoLocks as error:
            notify(
                f"compiling in {cache_folder().parent} without a lock, since {error}; "
                f"name a folder on a local disk in {VARIABLE}"
            )
        try:
            if waiting := missing(self.modules):
                self._compile(waiting)
                remove_old_folders()
        finally:
            if lock:
                lock.release()

    def _compile(self, waiting: list[str]) -> None:
        room = max(1, min(machine.cores(), machine.memory() // _MEMORY_OF_A_PROCESS - 1))
        running: dict[str, subprocess.Popen[bytes]] = {}
        try:
            while (waiting or running) and not self._cancelled.wait(0.05):
                for module in [one for one, own in running.items() if own.poll() is not None]:
                    del running[module]
                    self.seconds[module] = time.monotonic() - self.started[module]
                while waiting and len(running) < min(self.workers, room):
                    module = waiting.pop(0)
                    self.started[module], running[module] = time.monotonic(), _start(module)
        finally:
            for process in running.values():
                process.kill()
                process.wait()


def _start(module: str) -> "subprocess.Popen[bytes]":
    task = json.dumps([list(map(str, sys.path)), os.getpid(), module])
    return subprocess.Popen(
        [sys.executable, "-c", _CHILD, task],
        env={**os.environ, **machine.CHILD_ENVIRONMENT, VARIABLE: str(cache_folder().parent)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
