"""dlbp report"""

from itertools import chain, count
from pathlib import Path
from typing import Annotated

from dlbp.cli import options as o


def run(
    results: Annotated[
        list[str],
        o.argument(
            "RESULT...", "A saved result or gap report; or an exact result and runs to compare."
        ),
    ],
    html: o.Html = None,
    figures: Annotated[
        str | None, o.option("--figures", "DIR", "Write each figure into this folder.")
    ] = None,
    figure_format: Annotated[
        str, o.option("--figure-format", "NAME", "pdf (default), svg or png.")
    ] = "pdf",
    tables: Annotated[
        str | None, o.option("--tables", "DIR", "Write each table into this folder.")
    ] = None,
    table_format: Annotated[
        str | None, o.option("--table-format", "NAME", "csv, markdown or latex (default: all).")
    ] = None,
    as_json: o.Json = False,
    output: o.Output = None,
    quiet: o.Quiet = False,
) -> None:
    """Make a page, figures or tables from saved results.

    With no destination given, the page is written beside the first file.
    """
    from dlbp.api.storage import RESULT_FORMATS, load_together
    from dlbp.cli.console import REPORT_FORMATS, Delivery
    from dlbp.errors import check_choice, notify
    from dlbp.report import exports
    from dlbp.report.figures import FORMATS, write_figures
    from dlbp.report.reports import document_of
    from dlbp.result import Result

    check_choice("figure format", figure_format, FORMATS)
    table_formats = [table_format] if table_format else list(exports.FORMATS)
    check_choice("table format", table_formats[0], list(exports.FORMATS))
    subject = load_together(results)
    if output and output.lower().endswith(".html") and not html:
        html, output = output, None
    if not (html or figures or tables or as_json or output or results[0] == "-"):
        html = unused_name(Path(results[0]).with_suffix(".html"))
        notify(f"writing {html}")
    formats = RESULT_FORMATS if isinstance(subject, Result) else REPORT_FORMATS
    Delivery(results, as_json, output, html, quiet, formats).deliver(subject)
    if figures:
        write_figures(document_of(subject), figures, figure_format)
    for format in table_formats if tables else ():
        exports.write_tables(document_of(subject, whole=True), str(tables), format)


def unused_name(path: Path) -> str:
    """A name that the user did not give must not replace a file."""
    names = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return str(next(name for name in names if not name.exists()))
