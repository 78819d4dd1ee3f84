"""How a product is put on a line: which times must fit, the layout, and whether all is done."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import starmap
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from dlbp.base.errors import Fault, InputError, check_choice, check_whole
from dlbp.base.exact_numbers import Exact, is_short_decimal, show, simplest, to_exact, to_precision
from dlbp.base.limits import DECIMALS
from dlbp.product.capacity import Capacity
from dlbp.product.confidence import show_chance, to_confidence, to_z, z_for
from dlbp.product.fuzzy import Triangular, longest, total
from dlbp.product.task import Task

if TYPE_CHECKING:
    from dlbp.product.instance import Instance

MODELS = ("fuzzy", "ranked", "deterministic", "alpha-cut", "chance")
MOST_PARALLEL = 100
LAYOUTS, FITS = ("straight", "u"), ("each", "average")
# How each departure from the usual is written after the model's name.
_WORDS = {
    "partial": ("partial", True),
    "U-line": ("layout", "u"),
    "average fit": ("fit", "average"),
}


@dataclass(frozen=True)
class Model:
    """Unless it was `stated`, a product's own default takes its place; see `on`.

    Where the product's times are `crisp`, the models agree, and messages need not name one.
    """

    name: str = "fuzzy"
    alpha: Any = None
    partial: bool = False
    layout: str = "straight"
    fit: str = "each"
    parallel: int = 1
    confidence: Any = field(default=None, compare=False)
    z: Any = None
    stated: bool = field(default=True, compare=False, repr=False)
    crisp: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_choice("model", self.name, MODELS)
        check_choice("layout", self.layout, LAYOUTS)
        check_choice("fit", self.fit, FITS)
        check_whole("--parallel", self.parallel, 1, MOST_PARALLEL)
        self._check_alpha()
        if self.name != "chance" and (self.confidence, self.z) != (None, None):
            raise InputError("--confidence goes with --model chance")
        if self.name == "chance" and self.fit == "average":
            raise InputError("at a --confidence every type must fit, so --fit average cannot apply")
        if self.confidence is not None:
            object.__setattr__(self, "confidence", to_confidence(self.confidence))
            object.__setattr__(self, "z", z_for(self.confidence))
        elif self.z is not None:
            object.__setattr__(self, "z", to_z(self.z))

    def _check_alpha(self) -> None:
        if self.name != "alpha-cut":
            if self.alpha is not None:
                raise InputError("--alpha goes with --model alpha-cut")
            return
        if self.alpha is None:
            raise InputError("the alpha-cut model needs --alpha, from 0 to 1")
        alpha = to_exact(self.alpha, "alpha")
        if not 0 <= alpha <= 1 or not is_short_decimal(alpha):
            raise InputError(
                f"alpha must be from 0 to 1, with at most {DECIMALS} decimals, not {self.alpha}"
            )
        object.__setattr__(self, "alpha", alpha)

    @classmethod
    def of(cls, model: "str | Model | None", alpha: Any = None) -> "Model":
        """From a call's arguments, where an alpha alone means the alpha-cut model."""
        if isinstance(model, Model):
            return model if alpha is None else replace(model, alpha=alpha)
        return cls(model or ("fuzzy" if alpha is None else "alpha-cut"), alpha)

    @classmethod
    def among(cls, options: Mapping[str, Any], otherwise: "Model | None" = None) -> "Model":
        """What the options leave unsaid is as in `otherwise`."""
        model, alpha, confidence = (options.get(name) for name in ("model", "alpha", "confidence"))
        given = {name: options[name] for name, _ in _WORDS.values() if options.get(name)}
        if "partial" in given:
            given["partial"] = True
        if "layout" in given:
            given["layout"] = str(given["layout"]).lower()
        if options.get("parallel") is not None:
            given["parallel"] = options["parallel"]
        if confidence is not None or options.get("z") is not None:
            given |= {"confidence": confidence, "z": options.get("z")}
            base = cls.of(model or "chance", alpha)
        elif otherwise and alpha is None and model in (None, otherwise.name):
            base = otherwise
        else:
            base = replace(cls.of(model, alpha), stated=(model, alpha) != (None, None))
        if isinstance(model, Model):
            base = replace(base, stated=model.stated)
        return replace(base, **(otherwise.extensions if otherwise else {}) | given)

    def on(self, instance: "Instance") -> "Model":
        """With the z of a file that has one, where nothing else was asked for."""
        if self.z is not None or (self.name != "chance" and (self.stated or instance.z is None)):
            return replace(self, crisp=instance.is_crisp)
        if instance.z is None:
            raise InputError("the chance model needs --confidence, such as 95%")
        return replace(self, name="chance", z=instance.z, stated=True)

    def earns(self, instance: "Instance") -> bool:
        """Whether profit is an objective. With ways, a choice of tasks decides it as well."""
        has_amounts = instance.ways and any(task.revenue or task.cost for task in instance.tasks)
        return self.partial or bool(has_amounts)

    def under(self, name: str, **level: Any) -> "Model":
        """The same line under another model of the times."""
        unset: dict[str, Any] = dict.fromkeys(("alpha", "confidence", "z"))
        return replace(self, name=name, stated=True, **unset | level)

    @classmethod
    def read(cls, text: str) -> "Model":
        """The reverse of `str`."""
        first, *others = (part.strip().casefold() for part in text.split(", "))
        words = {word.casefold(): setting for word, setting in _WORDS.items()}
        name, _, level = first.partition(" ")
        options: dict[str, Any] = {"model": name or "?"}
        if level:
            key = "z" if level.startswith("z=") else "confidence" if name == "chance" else "alpha"
            options[key] = level.removeprefix("z=")
        for word in others:
            if found := re.fullmatch(r"up to (\d{1,3}) in parallel", word):
                options["parallel"] = int(found[1])
            else:
                check_choice("part of the model", word, list(words))
                options.update([words[word]])
        return cls.among(options)

    @property
    def extensions(self) -> dict[str, Any]:
        own = {name: value for name, value in _WORDS.values() if getattr(self, name) == value}
        return own | ({"parallel": int(self.parallel)} if self.parallel > 1 else {})

    @property
    def words(self) -> list[str]:
        name = self.name if self.alpha is None else f"{self.name} {show(self.alpha)}"
        if self.z is not None:
            name += f" {show(100 * self.confidence)}%" if self.confidence else f" z={show(self.z)}"
        words = [word for word, (name, _) in _WORDS.items() if name in self.extensions]
        return [name, *words, *[f"up to {self.parallel} in parallel"] * (self.parallel > 1)]

    @property
    def aimed_chance(self) -> float:
        return float(self.confidence or NormalDist().cdf(float(self.z)))

    def __str__(self) -> str:
        return ", ".join(self.words)

    @property
    def title(self) -> str:
        """As in "ranked model, U-line"."""
        first = "fixed times" if self.crisp and self.name == "fuzzy" else f"{self.words[0]} model"
        if self.z is not None:
            first = f"chance model at {show_chance(self.aimed_chance)}"
        return ", ".join([first, *self.words[1:]])

    def time(self, time: Triangular) -> Triangular:
        """The time that the objectives see."""
        if self.name in ("fuzzy", "ranked"):
            return time
        return Triangular.crisp(self.size(time))

    def cycle(self, cycle: Triangular) -> Triangular:
        return Triangular.crisp(cycle.mode) if self.name == "chance" else self.time(cycle)

    def capacity(self, cycle: Triangular) -> Capacity:
        return Capacity(self.size(self.cycle(cycle)), self.parallel, (self.z or 0) ** 2)

    def own_time(self, task: Task, kind: str) -> Triangular | None:
        """Where its deviation counts, a task's likely time is its mean."""
        time, stated = task.time_for(kind), task.stated_variance is not None
        return Triangular.crisp(time.mode) if time and stated and self.name == "chance" else time

    def variance(self, time: Triangular, task: Task | None = None) -> Exact:
        """Of a task's own time, or of an increment. Other models ignore it."""
        if self.name != "chance":
            return 0
        if task and (stated := task.stated_variance) is not None:
            return stated
        a, m, b = time
        return simplest(Fraction(a * a + m * m + b * b - a * m - a * b - m * b, 18))

    def size(self, time: Triangular) -> Exact:
        """The one number that decides what fits, beside any variance."""
        if time.is_crisp:
            return time.mode
        if self.name == "chance":
            return simplest(Fraction(sum(time), 3))
        if self.name == "fuzzy":
            return time.high
        if self.name == "ranked":
            return time.rank
        return time.mode if self.name == "deterministic" else time.upper_cut(self.alpha)

    @property
    def size_name(self) -> str:
        names = {"fuzzy": "high time", "ranked": "ranked time", "deterministic": "most likely time"}
        if self.z is not None:
            return f"time at {show_chance(self.aimed_chance)}"
        return "time" if self.crisp else names.get(self.name, "time at the alpha-cut")

    def drawn(self, time: Triangular) -> Exact:
        """The one number that a chart stacks."""
        return time.mode if self.name == "fuzzy" else self.size(time)

    @property
    def drawn_name(self) -> str:
        names = {"fuzzy": "time" if self.crisp else "most likely time", "chance": "mean time"}
        return names.get(self.name, self.size_name)

    def task_loads(self, task: Task, shares: Mapping[str, Exact]) -> list[tuple[Exact, Exact]]:
        """The sizes and variances that must fit a station that it has to itself."""
        if task.times and self.fit == "average":
            return [(self.size(total(time.scaled(shares[kind]) for kind, time in task.times)), 0)]
        times = filter(None, (self.own_time(task, kind) for kind in dict(task.times) or [""]))
        return [(self.size(time), self.variance(time, task)) for time in times]

    def task_size(self, task: Task, shares: Mapping[str, Exact]) -> Exact:
        """The least capacity that holds it alone; with a margin of safety, to four decimals."""
        steps = 10**DECIMALS
        margins = Capacity(1, 1, ((self.z or 0) * steps) ** 2)
        return max(
            to_precision(size, up=True) + Fraction(margins.steps_needed(0, variance), steps)
            if variance
            else size
            for size, variance in self.task_loads(task, shares)
        )

    def misfits(
        self,
        tasks: Sequence[Task],
        cycle: Triangular,
        shares: Mapping[str, Exact],
        needed: Sequence[bool],
    ) -> list[Fault]:
        """The tasks that fit no station. Those that are not `needed` can be left, if any may be."""
        capacity = self.capacity(cycle)
        fitting = [all(starmap(capacity.holds, self.task_loads(task, shares))) for task in tasks]
        long = [i for i, fits in enumerate(fitting) if not fits and (needed[i] or not self.partial)]
        if not long and not any(fitting):
            # A line does at least one task, and its first has no predecessor.
            first = (index for index, task in enumerate(tasks) if not task.predecessors)
            long = [min(first, key=lambda index: self.task_size(tasks[index], shares), default=0)]
        if not long:
            return []
        sizes = {index: self.task_size(tasks[index], shares) for index in long}
        least, most = show(max(sizes.values())), longest(task.time for task in tasks)
        option = least if most.is_crisp or self.z is not None else ",".join(map(show, most))
        remedy = f"the least that would do is {least} (--cycle-time {option})"
        loads = (load for index in long for load in self.task_loads(tasks[index], shares))
        if (
            capacity.size
            and (parallel := max(starmap(capacity.stations_for, loads))) <= MOST_PARALLEL
        ):
            remedy = (
                f"{remedy}, or " * (self.parallel == 1) + f"--parallel {parallel} would hold it"
            )
        above = (
            f"{self.parallel} times " * (self.parallel > 1) + f"the cycle's {show(capacity.size)}"
        )
        return [
            Fault(
                f"task {tasks[index].id} fits no station: its {self.size_name} "
                f"{show(size)} is above {above}; {remedy}",
                index,
                "time",
            )
            for index, size in sizes.items()
        ]
