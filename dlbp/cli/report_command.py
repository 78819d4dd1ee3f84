"""dlbp report"""

from pathlib import Path
from typing import Annotated

from dlbp.cli import options as o
from dlbp.options import OUTPUT


@o.takes(
    OUTPUT,
    figures=(str, "DIR", "Write each figure into this folder."),
    figure_format=(str, "NAME", "pdf (default), svg or png."),
    tables=(str, "DIR", "Write each table into this folder."),
    table_format=(str, "NAME", "csv, markdown or latex (default: all)."),
)
def run(
    results: Annotated[
        list[str],
        o.argument(
            "RESULT...", "A saved result, gap report, sweep or simulation; or results to compare."
        ),
    ],
    given: o.Given,
) -> None:
    """Make a page, figures or tables from saved results.

    With no destination given, the page is written beside the first file.
    """
    from dlbp.base.errors import check_choice, notify
    from dlbp.base.files import unused_name
    from dlbp.cli.console import REPORT_FORMATS, Delivery
    from dlbp.report import exports
    from dlbp.report.figures import FORMATS, write_figures
    from dlbp.report.reports import document_of
    from dlbp.results.result import Result
    from dlbp.storage.saving import RESULT_FORMATS
    from dlbp.storage.studies import load_together

    figures, tables = given.get("figures"), given.get("tables")
    figure_format = given.get("figure_format", "pdf")
    check_choice("figure format", figure_format, FORMATS)
    table_formats = [given["table_format"]] if "table_format" in given else list(exports.FORMATS)
    check_choice("table format", table_formats[0], list(exports.FORMATS))
    subject = load_together(results)
    if given.get("output", "").lower().endswith(".html") and "html" not in given:
        given["html"] = given.pop("output")
    if not given.keys() & {"html", "figures", "tables", "json", "output"} and results[0] != "-":
        given["html"] = str(unused_name(Path(results[0]).with_suffix(".html")))
        notify(f"writing {given['html']}")
    formats = RESULT_FORMATS if isinstance(subject, Result) else REPORT_FORMATS
    Delivery.of(results, given, formats).deliver(subject)
    if figures:
        write_figures(document_of(subject), figures, figure_format)
    for format in table_formats if tables else ():
        exports.write_tables(document_of(subject, whole=True), str(tables), format)
