"""The worker assignment files of Chaves, Miralles and Lorena: a time for each task and worker."""

import re

from dlbp.base.errors import InputError
from dlbp.instances.assembly import Reading, assemble
from dlbp.instances.formats.numbered import NumberedTasks, lines_of, task_count
from dlbp.product.instance import Instance

_TIME = r"(?:\d+(?:\.\d+)?|inf)"


def is_workers(text: str) -> bool:
    start = rf"(?i)\d+[ \t]*\n\s*{_TIME}(?:[ \t]+{_TIME})+[ \t]*(\n|$)"
    return re.match(start, text[:10_000].lstrip()) is not None


def read_workers(text: str, reading: Reading) -> Instance:
    """Each worker is available once, and there are as many stations."""
    lines = lines_of(text, reading.file)
    count, workers = task_count(lines[:1], reading.file), len(lines[1][1].split())
    rows, arcs = lines[1 : count + 1], lines[count + 1 :]
    if len(rows) < count:
        raise InputError(
            f"{reading.file}, line {lines[0][0]}: {count} tasks, but {len(rows)} rows follow"
        )
    times = [(number, str(task), line) for task, (number, line) in enumerate(rows, 1)]
    tasks = NumberedTasks(times, reading.file)
    tasks.read_own_times([f"W{worker}" for worker in range(1, workers + 1)])
    end = next((k for k, (_, line) in enumerate(arcs) if re.match(r"-1\W+-?1\b", line)), None)
    tasks.read_arcs(arcs[:end])
    tasks.draft.default_stations = workers
    return assemble(tasks.finished(), reading)
