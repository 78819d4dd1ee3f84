"""Says why a file has no table of tasks, and which options would read one."""

import re

from dlbp.base.errors import InputError, quoted
from dlbp.instances.assembly import Reading
from dlbp.instances.tables.cells.grid import Sheet, at, filled
from dlbp.instances.tables.columns.choices import inside_range
from dlbp.instances.tables.columns.computed import factor_kind
from dlbp.instances.tables.columns.headers import (
    NAMES,
    likeliest_titles,
    not_found,
    plausible_header,
)
from dlbp.instances.tables.columns.layout import as_a_mix, sample_of, stated_shares
from dlbp.instances.tables.columns.time_evidence import is_a_clock, numeric_columns
from dlbp.instances.tables.columns.titles import TIMES
from dlbp.instances.tables.columns.types import type_in


def no_table(sheets: list[Sheet], reading: Reading) -> InputError:
    reading = reading.as_given or reading
    sheets = [inside for sheet in sheets if (inside := inside_range(sheet, reading)).rows]
    where = reading.file + f", in {reading.range}," * bool(reading.range)
    if len(sheets) == 1 and sheets[0].name and reading.sheet:
        where = f"{reading.file}, sheet {quoted(sheets[0].name)},"
    if not sheets:
        return InputError(f"{where} is empty")
    causes = [not_found(reading.columns, sheet) for sheet in sheets]
    if all(causes):
        return InputError(f"{reading.file}: {causes[0]}")
    titles = "; ".join(likeliest_titles(sheet) + " (hidden)" * sheet.hidden for sheet in sheets[:5])
    fullest = sorted(sheets, key=lambda sheet: -sum(map(len, sheet.rows.values())))
    remedies = next(filter(None, (_remedies(sheet, reading) for sheet in fullest[:3])), "")
    return InputError(
        f"{where} has no header row with a task and a time column. Headers found: {titles}. "
        + (
            remedies
            or "Add a header row, or name the columns by header, letter or number with --columns"
        )
    )


def _remedies(sheet: Sheet, reading: Reading) -> str:
    """The likeliest first. Columns whose headers speak of time come before mere figures."""
    header = plausible_header(sheet)
    first = min(min(filled(cells)) for cells in sample_of(sheet, header) or [["?"]])
    able = [
        column
        for column in numeric_columns(sheet, header)
        if column != first and header.title(column).role in (None, *TIMES)
    ]
    clocks = [column for column in able if is_a_clock(sheet, header, column)]
    able = [column for column in able if column not in clocks]
    spoken = [column for column in able if header.title(column).says_time]
    timed = spoken or [c for c in able if not factor_kind(at(header.titles, c))]
    if clocks and not spoken:
        return (
            f"The values of {header.name(clocks[-1])} only rise, as a clock's do; add a column "
            "Time with each task's own duration"
        )
    if not timed:
        return ""
    ids = {} if header.has(*NAMES) else {"task": header.argument(first)}
    chosen = {"sheet": sheet.name} if sheet.hidden else {}

    def naming(wording: str, time: str) -> str:
        return reading.remedy(
            wording, columns=ids | {"time": time} | dict(reading.columns), **chosen
        )

    remedies = []
    if len(spoken) > 1:
        parts = "+".join(map(header.argument, spoken))
        remedies.append(naming("if the time is the sum of several columns, give {}", parts))
    if header.rows:
        titles = [at(header.titles, column) for column in timed]
        # Parts of a time have words for names; types more often have codes.
        are_codes = all(re.search(r"\d|\b\w\b", type_in(title)) for title in titles)
        is_likelier = are_codes or stated_shares(sheet, titles)
        remedies.insert(0 if is_likelier else len(remedies), as_a_mix(sheet, titles, reading))
    wording = f"if the time is {header.name(timed[0])}, give {{}}"
    remedies.append(naming(wording, header.argument(timed[0])))
    text = "; ".join(filter(None, remedies))
    return text[:1].upper() + text[1:]
