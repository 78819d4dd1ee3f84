"""A report as one HTML page that needs nothing else."""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dlbp.base.files import PathLike, write_atomically
from dlbp.base.text import printable
from dlbp.report.document import Chart, cell_text
from dlbp.report.figures import render
from dlbp.report.reports import Subject, document_of

_PHONE_INCHES = 3.9


def _svg(chart: Chart, narrow: bool = False) -> Markup:
    text = render(chart, "svg", _PHONE_INCHES if narrow else None).decode()
    # Every chart is drawn twice, so a front's lines are marked by an attribute instead of an id.
    text = re.sub(r'<g id="point-(\d+)"', r'<g data-point="\1"', text[text.index("<svg") :])
    return Markup(re.sub(r'<g id="[^"]*"', "<g", text))


def to_html(subject: Subject, path: PathLike | None = None) -> str:
    """The page for a result, a gap report, a sweep, a simulation, a validation or an instance.

    Args:
        subject: What the page is about.
        path: Where it is also written, if anywhere.

    Example:
        >>> "12 stations" in dlbp.to_html(dlbp.exact("phone25"))
        True
    """
    environment = Environment(
        loader=PackageLoader("dlbp.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(svg=_svg, text=lambda cell: printable(cell_text(cell)))
    page = environment.get_template("page.html").render(document=document_of(subject))
    if path is not None:
        write_atomically(path, page)
    return page
