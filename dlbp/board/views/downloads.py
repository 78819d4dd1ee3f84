"""The files that the page offers."""

from collections.abc import Callable

from dlbp.base.errors import InputError, list_faults
from dlbp.base.files import to_json
from dlbp.base.text import counted
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.question import Question
from dlbp.board.state.steps import is_same_line
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.writing import render
from dlbp.product.instance import Instance
from dlbp.report import figures, of_result, of_validation
from dlbp.report.document import Document
from dlbp.report.of_line import graph_section
from dlbp.report.pages import to_html
from dlbp.report.shown_line import ShownLine
from dlbp.report.station_sheets import add_sheets
from dlbp.results.result import Result
from dlbp.solving.appraisal import appraise
from dlbp.storage.saving import plan_sheets, plan_text
from dlbp.studies.validate import Validation


def _result(question: Question, line: ShownLine) -> Result:
    """The solver's own, with its proofs, as long as its line is on the board."""
    if line.violations:
        raise InputError(list_faults("the line", list(map(str, line.violations))))
    if question.result and is_same_line(question.result.best.placement, line.solution.placement):
        return question.result
    return appraise(question.instance, question.request, line.solution.placement)


def _given(opened: OpenProduct) -> list[str]:
    return [
        name.removesuffix("_given")
        for name, is_set in opened.question.request.given.items()
        if is_set
    ]


def _workbook(opened: OpenProduct) -> bytes:
    return write_workbook(plan_sheets(opened.shown, _given(opened)))


def _plan(opened: OpenProduct) -> str:
    return plan_text(opened.shown, _given(opened))


def _report(opened: OpenProduct) -> str:
    line = opened.shown
    if not line.violations:
        return to_html(of_result.page(_result(opened.question, line), line=line))
    placement = line.solution.placement
    validation = Validation(line.instance, line.model, tuple(line.violations), None, 1, placement)
    return to_html(of_validation.page(validation, line=line))


def sheets_page(opened: OpenProduct, colour_by: str = "") -> str:
    line = opened.shown
    subtitle = f"The whole line, and {counted(len(line.stations), 'station sheet')}"
    document = Document(line.instance.name, subtitle, [line.warning or "This line is valid."])
    document.alarming = bool(line.violations)
    add_sheets(document, line, always=True, colour_by=colour_by)
    return to_html(document)


def graph_picture(instance: Instance) -> bytes:
    return figures.render(graph_section(instance).charts[0], "png")


# All but the result are there for an invalid line too, so that no work is lost.
DOWNLOADS: dict[str, Callable[[OpenProduct], str | bytes]] = {
    "plan.xlsx": _workbook,
    "plan.csv": _plan,
    "result.json": lambda opened: to_json(_result(opened.question, opened.shown).to_dict()) + "\n",
    "report.html": _report,
    "product.xlsx": lambda opened: render(opened.question.instance, "xlsx"),
    "product.csv": lambda opened: render(opened.question.instance, "csv"),
    "product.json": lambda opened: render(opened.question.instance, "json"),
}
