"""The files that the page offers."""

from collections.abc import Callable

from dlbp.base.files import to_json
from dlbp.board.open_product import OpenProduct
from dlbp.instances.formats.delimited import write_delimited
from dlbp.instances.formats.workbook import write_workbook
from dlbp.instances.work_plan import plan_rows
from dlbp.instances.writing import render
from dlbp.report.pages import to_html
from dlbp.results.result import Result
from dlbp.solving.appraisal import appraise


def _result(opened: OpenProduct) -> Result:
    """The solver's own, with its proofs, as long as its line is on the board."""
    question, line = opened.question, opened.step.line
    if question.result and question.result.best.placement.sides == line.sides:
        return question.result
    return appraise(question.instance, question.request, line)


def _plan(opened: OpenProduct) -> list[list[object]]:
    """Of an invalid line too, so that no work is lost."""
    request = opened.question.request
    given = [name.removesuffix("_given") for name, there in request.given.items() if there]
    return plan_rows(opened.question.instance, opened.step.line, request.model, given)


DOWNLOADS: dict[str, Callable[[OpenProduct], str | bytes]] = {
    "plan.xlsx": lambda opened: write_workbook({"Work plan": _plan(opened)}),
    "plan.csv": lambda opened: write_delimited(_plan(opened)),
    "result.json": lambda opened: to_json(_result(opened).to_dict()) + "\n",
    "report.html": lambda opened: to_html(_result(opened)),
    "product.xlsx": lambda opened: render(opened.question.instance, "xlsx"),
    "product.csv": lambda opened: render(opened.question.instance, "csv"),
    "product.json": lambda opened: render(opened.question.instance, "json"),
}
