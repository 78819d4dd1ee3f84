"""Which report goes with what."""

from types import ModuleType

from dlbp.base.errors import InputError
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.report import of_gap, of_product, of_result, of_simulation, of_sweep, of_validation
from dlbp.report.document import Document
from dlbp.results.result import Result
from dlbp.studies.gap import GapReport
from dlbp.studies.simulate import Simulation
from dlbp.studies.survey import Survey, survey
from dlbp.studies.sweep import Sweep
from dlbp.studies.validate import Validation

Subject = Result | GapReport | Survey | Sweep | Simulation | Validation | Instance | Document
_AUTHORS: dict[type, ModuleType] = {
    Result: of_result,
    GapReport: of_gap,
    Survey: of_product,
    Sweep: of_sweep,
    Simulation: of_simulation,
    Validation: of_validation,
}


def document_of(subject: Subject, *, brief: bool = False, whole: bool = False) -> Document:
    """`brief` is for the terminal; `whole` keeps every row of every table, for export."""
    if isinstance(subject, Document):
        return subject
    if isinstance(subject, Instance):
        subject = survey(subject, Model())
    if type(subject) not in _AUTHORS:
        raise InputError(f"there is no report for a {type(subject).__name__}")
    author = _AUTHORS[type(subject)]
    return author.brief(subject) if brief else author.page(subject, whole)
