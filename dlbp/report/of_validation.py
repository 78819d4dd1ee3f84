"""The report on a line from outside, valid or not."""

from dlbp.base.exact_numbers import show
from dlbp.base.text import counted
from dlbp.report.document import Document, Section, Table
from dlbp.report.of_line import line_sections, measures
from dlbp.report.of_today import leading_sections
from dlbp.report.shown_line import ShownLine
from dlbp.report.station_sheets import add_sheets
from dlbp.studies.validate import Validation


def _setting(validation: Validation) -> str:
    instance = validation.instance
    return f"{validation.model.title}, cycle time {instance.timed(instance.cycle_time)}"


def _verdict(validation: Validation) -> list[str]:
    setting, solution = f"{validation.instance.name}, {_setting(validation)}", validation.solution
    if not validation or solution is None:
        return [f"Invalid for {setting}: {counted(len(validation.violations), 'violation')}."]
    values = ", ".join(
        f"{name} {show(value, 6)}" for name, value in solution.objectives.named().items()
    )
    front = [f"So is every line of the front ({validation.lines - 1})."] * (validation.lines > 1)
    return [f"The line is valid for {setting}.", *front, f"Objectives: {values}."]


def lines_of(validation: Validation) -> list[str]:
    """What `dlbp validate` prints."""
    solution = validation.solution if validation else None
    details = measures(solution) if solution else map(str, validation.violations)
    return [*_verdict(validation), *details]


def brief(validation: Validation) -> Document:
    return Document(validation.instance.name, _setting(validation), lines_of(validation))


def page(validation: Validation, whole: bool = False, line: ShownLine | None = None) -> Document:
    """`line` is the validation's own, with more that is known of its stations."""
    instance = validation.instance
    document = Document(instance.name, _setting(validation), _verdict(validation))
    document.alarming = not validation
    if rows := [(one.message,) for one in validation.violations]:
        document.sections = [Section("Violations", table=Table("violations", ("Violation",), rows))]
    if validation.placement is None:
        return document
    line = line or ShownLine.of(validation)
    if line.solution.sequence:
        document.sections += [*leading_sections(line), *line_sections(line, whole)]
        add_sheets(document, line, always=False)
    return document
