"""Every option that several commands share, declared once.

The command line, the board and the functions that take **options all read this table. Only the
public functions spell their keywords out again, with types, and a test holds them to it.
"""

from typing import NamedTuple


class Option(NamedTuple):
    type: type
    placeholder: str
    help: str


# How a file is read.
READING = {
    "columns": Option(
        str,
        "ROLE=HEADER,...",
        "A table's columns by header, letter or number: task=Nr,time=C; or time=Qty*Time.",
    ),
    "range": Option(str, "A5:F40", "The cells that hold the table."),
    "sheet": Option(str, "NAME", "The sheet of a workbook, by name or number."),
    "precedence": Option(
        str, "FILE", "Precedence in a second file: pairs, a matrix, predecessors or Graphviz."
    ),
    "reverse": Option(bool, "", "Turn all precedence arcs round."),
    "transpose": Option(bool, "", "The table has a column for each task."),
    "efficiency": Option(str, "SHARE", "Scale a takt that comes from demand: 85%."),
    "keep": Option(str, "COLUMNS", "Carry these columns into plans and station sheets."),
    "encoding": Option(str, "NAME", "The encoding of a text file, such as cp1250."),
}
# The fields of a `Model`.
MODEL = {
    "model": Option(str, "NAME", "fuzzy (default), ranked, deterministic, alpha-cut or chance."),
    "confidence": Option(str, "CHANCE", "Each station finishes in time with this chance: 95%."),
    "alpha": Option(str, "A", "The level of the alpha-cut model, from 0 to 1."),
    "partial": Option(bool, "", "Leave the tasks that do not pay, and maximise profit."),
    "fit": Option(str, "NAME", "What must fit in a mix: each type (default), or their average."),
    "layout": Option(str, "NAME", "straight (default) or u."),
    "parallel": Option(int, "K", "Let a place have up to K identical stations."),
}
WORK = ("operators", "operator_cost", "changeover", "count_changes")
# They replace what the product says itself.
CHANGES = {
    "station_cost": Option(str, "COST", "With --partial, what a station costs for each product."),
    "mix": Option(str, "TYPE=N,...", "The quantities of the product types: A=3,B=1."),
    "most_total": Option(str, "COLUMN=N,...", "A station's sum in this column: area=5."),
    "most_kinds": Option(str, "COLUMN=N,...", "A station's different names in it: tools=2."),
    "operators": Option(
        str, "NAME[=N],...", "The columns of people or robots, and how many: Ann,Bo,Robot=2."
    ),
    "operator_cost": Option(str, "NAME=COST,...", "What each costs: Manual=3,Robot=5."),
    "changeover": Option(
        str, "COLUMN=TIME,...", "The time between tasks that differ in it: Tool=4,Direction=2."
    ),
    "count_changes": Option(str, "COLUMNS", "Count the neighbours that differ in these columns."),
    "current": Option(str, "FILE", "Today's line: a result, a plan or a table with stations."),
    "most_moves": Option(int, "N", "With --current, move at most N tasks."),
    "stay": Option(str, "TASKS", "With --current, these tasks cannot move: 160,410."),
}
CYCLE = {
    "cycle_time": Option(str, "C", "18, 90s, low,mode,high, or time/pieces such as 7.5h/450."),
    "stations": Option(int, "M", "Find the shortest cycle time that M stations allow."),
}
GOAL = {
    "objective": Option(str, "KIND", "lexicographic (default), weighted or pareto."),
    "weights": Option(
        str,
        "W,W,W,W",
        "For stations, smoothness, hazard, demand and profit; or as stations=1,moves=0.2.",
    ),
    "priority": Option(
        str,
        "NAMES",
        "In any order, any of profit, operator_cost, stations, copies, moves, work_content, "
        "smoothness, hazard, demand and changes.",
    ),
    "most_stations": Option(int, "M", "Allow at most M stations, at the given cycle time."),
    "within": Option(
        str, "NAME=SLACK,...", "Let later objectives cost this much: smoothness=1%,stations=1."
    ),
}
OUTPUT = {
    "json": Option(bool, "", "Print one JSON document and nothing else."),
    "output": Option(
        str, "FILE", "Save the result as .json, or its work plan as .xlsx, .csv or .tsv."
    ),
    "html": Option(str, "FILE", "Write a self-contained report page."),
    "quiet": Option(bool, "", "Show no progress."),
}
RUN = {
    "engine": Option(str, "NAME", "auto (default), cpsat or dp."),
    "variant": Option(
        str,
        "NAME",
        "tuned (default), paper, dabc, abc; the rules positional-weight, longest-task, "
        "most-followers and kilbridge-wester; or your own as module:function.",
    ),
    "warm_start": Option(bool, "", "Seed the colony from exact solves."),
    "start": Option(str, "RESULT", "An earlier result or work plan to start from."),
    "time_limit": Option(float, "SECONDS", "For the whole solve (default: 60)."),
    "iterations": Option(int, "N", "Stop after N colony cycles; makes a run repeatable."),
    "memory_limit": Option(
        str, "SIZE", "For the dynamic program (default: 4GB, or half of the memory)."
    ),
    "workers": Option(int, "N", "Cores to use (default: all)."),
    "seed": Option(int, "N", "The random seed (default: 0)."),
    "scheduler": Option(str, "ADDRESS", "Run on this Dask cluster, on a trusted network."),
    "to": Option(str, "FORMAT", "The format, where no file name gives it (default: csv)."),
}
PROBLEM = MODEL | {"cycle_time": CYCLE["cycle_time"]} | CHANGES
OPTIONS = READING | MODEL | CHANGES | CYCLE | GOAL | OUTPUT | RUN
