"""Runs jobs in local processes, one for each core."""

import re
from collections import Counter, deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from dlbp.base.errors import InputError
from dlbp.experiments.jobs import ATTEMPTS, Job, Key, Outcome, died, perform
from dlbp.solving.runtime.compilation import solver_process


def run_locally(jobs: Sequence[Job], processes: int) -> Generator[tuple[Job, Outcome], None, None]:
    """Each process is a pool of its own, so that its death costs no other run."""
    waiting, deaths = deque(jobs), Counter[Key]()
    idle: list[Any] = []
    running: dict[Future[Outcome], tuple[Job, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                job, process = waiting.popleft(), idle.pop() if idle else solver_process()
                running[_submit(process, job)] = job, process
            # Without a timeout, Windows would not deliver Ctrl-C.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                error = future.exception()
                job, process = running[future]
                if error and not isinstance(error, BrokenExecutor):
                    raise InputError(f"a run could not be handed to its process: {error!r}")
                del running[future]
                if not error:
                    idle.append(process)
                    yield job, future.result()
                    continue
                process.shutdown(kill_workers=True)
                deaths[job.key] += 1
                if deaths[job.key] < ATTEMPTS:
                    waiting.appendleft(job)
                else:
                    yield job, died(_cause(error))
    finally:
        for process in (*idle, *(process for _, process in running.values())):
            process.shutdown(kill_workers=True)


def _submit(process: Any, job: Job) -> Future[Outcome]:
    try:
        return process.submit(perform, job)
    except Exception as error:  # It died while idle, or cannot be started.
        failed = Future[Outcome]()
        failed.set_exception(error)
        return failed


def _cause(error: BaseException) -> str:
    if "SIGKILL" in str(error):
        return "it was killed, which a lack of memory can cause; see --memory-limit"
    codes = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
    remote = str(error.__cause__ or "").strip("'\"\n ").rpartition("\n")[2]
    return f"it ended with {codes[1]}" if codes else remote or str(error)
