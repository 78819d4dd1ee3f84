"""Which report goes with what."""

from types import ModuleType
from typing import Any

from dlbp.api.gap import GapReport
from dlbp.api.simulate import Simulation
from dlbp.api.survey import Survey, survey
from dlbp.api.sweep import Sweep
from dlbp.errors import InputError
from dlbp.instance import Instance
from dlbp.model import Model
from dlbp.report import of_gap, of_product, of_result, of_simulation, of_sweep
from dlbp.report.document import Document
from dlbp.result import Result

_AUTHORS: dict[type, ModuleType] = {
    Result: of_result,
    GapReport: of_gap,
    Survey: of_product,
    Sweep: of_sweep,
    Simulation: of_simulation,
}


def document_of(subject: Any, *, brief: bool = False, whole: bool = False) -> Document:
    """`brief` is for the terminal; `whole` keeps every row of every table, for export."""
    if isinstance(subject, Document):
        return subject
    if isinstance(subject, Instance):
        subject = survey(subject, Model())
    if type(subject) not in _AUTHORS:
        raise InputError(f"there is no report for a {type(subject).__name__}")
    author = _AUTHORS[type(subject)]
    return author.brief(subject) if brief else author.page(subject, whole)
