"""What a solve returns, and its JSON form."""

import html
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from dlbp.base.errors import InputError
from dlbp.base.exact_numbers import plain, show
from dlbp.base.files import PathLike, to_json, write_atomically
from dlbp.product.documents import instance_to_dict, line_settings, version_of, write_time
from dlbp.results.findings import Findings
from dlbp.results.verdict import verdict

if TYPE_CHECKING:
    import pandas

_MOST_NOTEBOOK_ROWS = 60


class Result(Findings):
    """`instance` carries the cycle time that was used. Every line here has passed the validator.

    Args:
        instance: The product.
        model: Which times must fit, and on what kind of line.
        goal: What was minimised.
        solver: Such as "exact" or "hdabc".
        status: "optimal" if all of the goal is proved, else "feasible".
        best: The best line.
        bounds: A valid bound on each objective.
        proofs: For each objective, whether it is proved, and by which engine.
        front: The lines that no other beats in every objective.
        seconds: Without compiling.
        evaluations: The lines and moves that were scored.
        stopped_by: What ended the search.
        convergence: Each improvement, with its seconds.
        cycle_search: With `stations`, the shortest cycle and its bound.
        settings: What is needed to repeat the run.
        statistics: What the search counted.
        versions: Of dlbp and its libraries.
        allowances: With `within`, each tolerance's limit.
        minimum: With `minimize`, its value, its bound and whether it is proved.

    Example:
        >>> result = dlbp.exact("phone25")
        >>> result.bounds["stations"], result.proofs["stations"].proved
        (12, True)
    """

    format = "dlbp-result"

    @property
    def version(self) -> int:
        if self.minimum or self.instance.stay:
            return 4
        if self.instance.current or self.model.parallel > 1 or self.model.name == "chance":
            return max(3, version_of(self.instance))
        beyond = self.goal.within or self.model.extensions or self.constraints
        return max(1 + bool(beyond), version_of(self.instance))

    @property
    def problem(self) -> dict[str, Any]:
        return {
            "model": self.model.name,
            "alpha": None if self.model.alpha is None else float(self.model.alpha),
            **({"confidence": float(self.model.confidence)} if self.model.confidence else {}),
            **({} if self.model.z is None else {"z": float(self.model.z)}),
            "cycle_time": write_time(self.instance.cycle_time),
            **({"cycle_guessed": True} if self.instance.cycle_guessed else {}),
            **self.model.extensions,
            **line_settings(self.instance),
            **({"current": current.to_dict()} if (current := self.instance.current) else {}),
            **({} if (most := self.instance.most_moves) is None else {"most_moves": most}),
            **({"stay": list(self.instance.stay)} if self.instance.stay else {}),
            **({"constraints": self.constraints} if self.constraints else {}),
        }

    def to_dict(self) -> dict[str, Any]:
        weighted = {"weighted": self.value("weighted")} if self.goal.kind == "weighted" else {}
        within = {one.objective: str(one) for one in self.goal.within}
        return {
            "format": self.format,
            "version": self.version,
            "status": self.status,
            "best": {**self.best.to_dict(), **weighted},
            "bounds": self.bounds,
            "proofs": {name: proof._asdict() for name, proof in self.proofs.items()},
            "front": [solution.to_dict() for solution in self.front],
            "front_complete": self.front_complete,
            "seconds": self.seconds,
            "evaluations": self.evaluations,
            "stopped_by": self.stopped_by,
            "solver": self.solver,
            "problem": self.problem,
            "goal": {
                "objective": self.goal.kind,
                "priority": list(self.goal.priority),
                "weights": list(self.goal.weights),
                "most_stations": self.goal.most_stations,
                **({"within": within} if within else {}),
            },
            **(
                {"allowances": {k: v._asdict() for k, v in self.allowances.items()}}
                if within
                else {}
            ),
            **({"minimum": self.minimum._asdict()} if self.minimum else {}),
            "cycle_search": self.cycle_search._asdict() if self.cycle_search else None,
            "settings": self.settings,
            "statistics": self.statistics,
            "versions": self.versions,
            "convergence": [
                {"seconds": seconds, **objectives.named()}
                for seconds, objectives in self.convergence
            ],
            "instance": instance_to_dict(self.instance),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each task of the best line, with its station, position and times."""
        workload, rows = self.workload(), []
        position = {task: number for number, task in enumerate(self.best.sequence, 1)}
        for station, held in enumerate(self.best.stations, 1):
            for task in map(self.instance.task, held):
                row: dict[str, Any] = {
                    "station": station,
                    "position": position[task.id],
                    "task": task.id,
                }
                times = map(float, workload.own_time(task.id))
                row |= zip(("time_low", "time_mode", "time_high"), times, strict=True)
                row |= {
                    "description": task.description,
                    "hazardous": task.hazardous,
                    "demand": plain(task.demand),
                }
                rows.append(
                    row
                    | ({"operator": workload.operator_of[task.id]} if self.best.operators else {})
                )
        return frame_of(rows)

    def save(self, path: PathLike) -> None:
        """As JSON, whatever the name. `dlbp.save` chooses the format by the name's ending."""
        write_atomically(path, to_json(self.to_dict()) + "\n")

    def __repr__(self) -> str:
        return f"<Result {self.instance.name!r}: {self.status}, {self.best.objectives}>"

    def _repr_html_(self) -> str:
        workload = self.workload()
        rows = [
            (number, ", ".join(station), self.model.time(workload.mean(station)))
            for number, station in enumerate(self.best.stations[:_MOST_NOTEBOOK_ROWS], 1)
        ]
        values = ", ".join(f"{k} {show(v, 6)}" for k, v in self.best.objectives.named().items())
        hidden = len(self.best.stations) - len(rows)
        more = [("...", f"{hidden} more stations", "")] if hidden else []
        text = [*verdict(self), values.capitalize() + "."]
        return notebook_table(" ".join(text), ("Station", "Tasks", "Time"), [*rows, *more])


def frame_of(rows: Iterable[Mapping[str, Any]]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame() needs pandas; run pip install pandas") from None
    return pandas.DataFrame(list(rows))


def notebook_table(text: str, headers: tuple[str, ...], rows: list[Any]) -> str:
    def cells(tag: str, values: Any) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(v))}</{tag}>" for v in values) + "</tr>"

    body = cells("th", headers) + "".join(cells("td", row) for row in rows)
    # The class keeps a notebook from typesetting a user's $ signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p>{html.escape(text)}</p><table>{body}</table></div>"
    )
