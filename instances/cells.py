"""A task's fields as the cells of a table that is written."""

from dlbp.base.exact_numbers import plain, to_precision
from dlbp.instances.tables.cells.references import write_id, write_references
from dlbp.product.fuzzy import Triangular
from dlbp.product.operators import show_skill
from dlbp.product.task import ECONOMICS, PAIR_RULES, SPREADS, Task

TIME_TITLES = ("time_low", "time_mode", "time_high")


def time_cells(time: Triangular) -> list[int | float]:
    return [plain(to_precision(part, up=True)) for part in time]


def extension_cell(task: Task, field: str) -> str | int | float:
    value = getattr(task, field)
    if field in PAIR_RULES:
        return write_references(value)
    if field == "yields":
        # Without a comma, the spaces in a name would part it.
        return ", ".join(value) + "," * (len(value) == 1 and " " in value[0])
    if field == "slowed_by":
        times = {id: time_cells(time)[: 1 if time.is_crisp else 3] for id, time in value}
        return ", ".join(f"{write_id(id)}: {'/'.join(map(str, own))}" for id, own in times.items())
    if field in SPREADS:
        return "" if value is None else plain(value)
    if field == "required":
        return "yes" if value else "no"
    return plain(value) if field in ECONOMICS else str(value)


def skill_cell(task: Task, operator: str) -> str | int | float:
    """A small whole time is written so that nobody could take it for a level of skill."""
    skill = dict(task.skills).get(operator)
    is_plain = isinstance(skill, Triangular) and skill.is_crisp and skill.mode > 5
    return plain(skill.mode) if is_plain and isinstance(skill, Triangular) else show_skill(skill)


def attribute_cell(task: Task, column: str) -> str | int | float:
    value = task.attributes.get(column, "")
    return value if isinstance(value, str) else plain(value)
