"""The files that the page offers."""

from collections.abc import Callable

from dlbp.base.files import to_json
from dlbp.base.text import counted
from dlbp.board.state.open_product import OpenProduct
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.writing import render
from dlbp.product.instance import Instance
from dlbp.report import figures
from dlbp.report.document import Document
from dlbp.report.of_line import graph_section
from dlbp.report.pages import to_html
from dlbp.report.station_sheets import station_sheets
from dlbp.results.result import Result
from dlbp.solving.appraisal import appraise
from dlbp.storage.saving import plan_sheets, plan_text
from dlbp.studies.validate import Validation


def _result(opened: OpenProduct) -> Result:
    """The solver's own, with its proofs, as long as its line is on the board."""
    question, line = opened.question, opened.step.line
    if question.result and question.result.best.placement.sides == line.sides:
        return question.result
    return appraise(question.instance, question.request, line)


def _given(opened: OpenProduct) -> list[str]:
    return [
        name.removesuffix("_given")
        for name, is_set in opened.question.request.given.items()
        if is_set
    ]


def _workbook(opened: OpenProduct) -> bytes:
    return write_workbook(plan_sheets(opened.question.shown(opened.step.line), _given(opened)))


def _plan(opened: OpenProduct) -> str:
    return plan_text(opened.question.shown(opened.step.line), _given(opened))


def _report(opened: OpenProduct) -> str:
    question, line = opened.question, opened.step.line
    if violations := question.shown(line).violations:
        model = question.request.model
        return to_html(Validation(question.instance, model, tuple(violations), None, 1, line))
    return to_html(_result(opened))


def sheets_page(opened: OpenProduct) -> str:
    line = opened.question.shown(opened.step.line)
    subtitle = f"Station sheets, {counted(len(line.stations), 'page')}"
    document = Document(line.instance.name, subtitle, [line.warning or "This line is valid."])
    document.sheets, document.alarming = station_sheets(line), bool(line.violations)
    return to_html(document)


def graph_picture(instance: Instance) -> bytes:
    return figures.render(graph_section(instance).charts[0], "png")


# All but the result are there for an invalid line too, so that no work is lost.
DOWNLOADS: dict[str, Callable[[OpenProduct], str | bytes]] = {
    "plan.xlsx": _workbook,
    "plan.csv": _plan,
    "result.json": lambda opened: to_json(_result(opened).to_dict()) + "\n",
    "report.html": _report,
    "product.xlsx": lambda opened: render(opened.question.instance, "xlsx"),
    "product.csv": lambda opened: render(opened.question.instance, "csv"),
    "product.json": lambda opened: render(opened.question.instance, "json"),
}
