"""Messages name the command's flags, and the page has fields instead."""

import re

_FIELDS = {
    "cycle-time": "Takt",
    "model": "Model",
    "alpha": "Alpha",
    "confidence": "Confidence",
    "partial": "Partial",
    "fit": "Must fit",
    "layout": "Layout",
    "parallel": "Stations in parallel",
    "station-cost": "Station cost",
    "mix": "Mix",
    "most-total": "Limits",
    "most-kinds": "Limits",
    "current": "Today's line",
    "most-moves": "Most moves",
    "stay": "Pin",
    "stations": "Highest output",
    "operators": "Operators",
    "operator-cost": "Cost",
    "changeover": "Changeovers",
    "count-changes": "Count changes",
    "reverse": "Turn the arcs round",
    "transpose": "A column for each task",
    "efficiency": "Efficiency",
    "most-stations": "Most stations",
    "objective": "Goal",
    "priority": "Priority",
    "weights": "Weights",
    "within": "Tolerance",
    "time-limit": "Seconds to solve",
    "columns": "Column roles",
    "keep": "Column roles",
    "sheet": "Sheet",
    "range": "Range",
    "encoding": "Encoding",
}
_FLAG = re.compile(rf"(?<![\w-])--({'|'.join(_FIELDS)})(?![\w-])")


def in_page_words(text: str) -> str:
    return _FLAG.sub(lambda flag: f"\u201c{_FIELDS[flag[1]]}\u201d", text)
