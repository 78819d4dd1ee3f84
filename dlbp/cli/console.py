"""What commands do around their one API call: check the outputs, show progress, deliver."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from dlbp.base.errors import InputError, check_choice
from dlbp.base.files import check_apart, check_writable, to_json, write_atomically
from dlbp.base.stopping import stoppable
from dlbp.base.text import printable
from dlbp.cli.options import Given, take
from dlbp.instances.bundled import SOURCES
from dlbp.instances.reading import load
from dlbp.instances.writing import WRITERS, format_of, render
from dlbp.options import CHANGES, OUTPUT, READING
from dlbp.product.fuzzy import Time
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.report.exports import to_csv
from dlbp.report.progress import describe, duration, status_line
from dlbp.report.reports import document_of
from dlbp.report.terminal import print_document
from dlbp.results.result import Result
from dlbp.solving.request import OnProgress
from dlbp.storage.saving import RESULT_FORMATS, save

REPORT_FORMATS = ("json", "csv")
RESUME = "interrupted; the finished runs are saved, and the same command resumes"


def tell_read(account: str) -> None:
    with suppress(OSError):
        print(f"read {printable(account)}", file=sys.stderr)


def read(
    source: str, given: Given, cycle_time: Time | None, model: Model | None = None
) -> Instance:
    """With a `model`, tasks that are too long for it are among the file's faults."""
    fit = model is not None and "stations" not in given
    options = take(given, READING)
    options["needs_cycle"] = "stations" not in given and ":" not in given.get("cycle_time", "")
    options.update({name: given[name] for name in CHANGES if name in given})
    product = load(
        source, cycle_time=cycle_time, model=model, check_fit=fit, on_read=tell_read, **options
    )
    if "current" in given:
        given["current"] = product.current
    return product


def answer(
    solve: Callable[..., object],
    source: str,
    given: Given,
    formats: tuple[str, ...] = RESULT_FORMATS,
) -> None:
    """A whole command that solves: read, call with progress, deliver."""
    delivery = Delivery.of([source], given, formats)
    product = read(source, given, given.get("cycle_time"), Model.among(given))
    with delivery.progress() as progress:
        subject = solve(product, progress=progress, **given)
    delivery.deliver(subject)


def files_among(given: Given) -> list[str]:
    """The further files that a command reads, which no output may replace."""
    return [given[name] for name in ("start", "precedence", "current") if name in given]


def check_outputs(outputs: Sequence[str | None], inputs: Sequence[str | None]) -> None:
    named = [path for path in outputs if path is not None]
    for path in named:
        check_writable(path)
    check_apart(named, [path for path in inputs if path and path not in SOURCES])


def write_instance(
    make: Callable[[], Instance], target: str, to: str | None, inputs: list[str]
) -> None:
    if to is not None:
        check_choice("format", to.lower(), list(WRITERS))
    format = to.lower() if to else "csv" if target == "-" else format_of(target, WRITERS)
    if target != "-":
        check_outputs([target], inputs)
        write_atomically(target, render(make(), format))
    elif not sys.stdout.isatty():
        sys.stdout.buffer.write(render(make(), format))
    elif format == "xlsx":
        raise InputError("a workbook cannot be shown in a terminal; name a file")
    else:
        for line in render(make(), format).decode("utf-8-sig").splitlines():
            print("\t".join(map(printable, line.split("\t"))))


@dataclass
class Delivery:
    """Made before the work starts, so that a path that cannot be written is refused at once."""

    inputs: list[str]
    json: bool = False
    output: str | None = None
    html: str | None = None
    quiet: bool = False
    formats: tuple[str, ...] = RESULT_FORMATS

    @classmethod
    def of(cls, inputs: list[str], given: Given, formats: tuple[str, ...]) -> "Delivery":
        return cls([*inputs, *files_among(given)], **take(given, OUTPUT), formats=formats)

    def __post_init__(self) -> None:
        if self.output is not None:
            format_of(self.output, self.formats, otherwise="json")
        check_outputs([self.output, self.html], self.inputs)
        if self.quiet:
            warnings.filterwarnings("ignore", "compiling the solver")

    @contextmanager
    def progress(self) -> Iterator[OnProgress | None]:
        with status_line(not self.quiet) as show:
            yield (lambda state: show(describe(state))) if show else None

    def deliver(self, subject: Any) -> None:
        """Each destination is tried whatever became of the one before, so that no result is
        lost.
        """
        with stoppable(hold=True):
            self._deliver(subject)

    def _deliver(self, subject: Any) -> None:
        try:
            self._save(subject)
        finally:
            try:
                self._print(subject)
            finally:
                if self.html is not None:
                    from dlbp.report.pages import to_html

                    to_html(subject, self.html)

    def _print(self, subject: Any) -> None:
        if self.json:
            print(to_json(subject.to_dict()))
        else:
            print_document(document_of(subject, brief=True))
        sys.stdout.flush()

    def _save(self, subject: Any) -> None:
        if self.output is None:
            return
        if isinstance(subject, Result):
            save(subject, self.output)
        elif format_of(self.output, self.formats, otherwise="json") == "json":
            write_atomically(self.output, to_json(subject.to_dict()) + "\n")
        else:
            tables = [
                section.table
                for section in document_of(subject, brief=True).sections
                if section.table
            ]
            write_atomically(self.output, to_csv(tables[0]) if tables else "")


@contextmanager
def campaign_progress(quiet: bool) -> Iterator[Any]:
    """A live line in a terminal.

    In a log, a line for each twentieth, since campaigns run for days.
    """
    with status_line(not quiet) as show:
        logged = set()

        def report(label: str, tally: Any) -> None:
            left = (
                "" if tally.seconds_left is None else f", about {duration(tally.seconds_left)} left"
            )
            text = f"{label}: {tally.finished:,} of {tally.planned:,} runs{left}"
            step = label, 20 * tally.finished // tally.planned
            if show:
                show(text)
            elif not quiet and step not in logged:
                logged.add(step)
                with suppress(OSError):
                    print(text, file=sys.stderr)

        yield report
