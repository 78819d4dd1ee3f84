"""How a product is put on a line: which times must fit, the layout, and whether all is done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dlbp.base.errors import Fault, InputError, check_choice
from dlbp.base.exact_numbers import Exact, is_short_decimal, show, to_exact
from dlbp.base.limits import DECIMALS
from dlbp.product.capacity import Capacity
from dlbp.product.fuzzy import Triangular, longest, total
from dlbp.product.task import Task

MODELS = ("fuzzy", "ranked", "deterministic", "alpha-cut")
LAYOUTS, FITS = ("straight", "u"), ("each", "average")
# How each departure from the usual is written after the model's name.
_WORDS = {
    "partial": ("partial", True),
    "U-line": ("layout", "u"),
    "average fit": ("fit", "average"),
}


@dataclass(frozen=True)
class Model:
    name: str = "fuzzy"
    alpha: Any = None
    partial: bool = False
    layout: str = "straight"
    fit: str = "each"

    def __post_init__(self) -> None:
        check_choice("model", self.name, MODELS)
        check_choice("layout", self.layout, LAYOUTS)
        check_choice("fit", self.fit, FITS)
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
        model, alpha = options.get("model"), options.get("alpha")
        if otherwise and alpha is None and model in (None, "alpha-cut"):
            model, alpha = model or otherwise.name, otherwise.alpha
        given = {name: options[name] for name, _ in _WORDS.values() if options.get(name)}
        if "partial" in given:
            given["partial"] = True
        if "layout" in given:
            given["layout"] = str(given["layout"]).lower()
        return replace(cls.of(model, alpha), **(otherwise.extensions if otherwise else {}) | given)

    @classmethod
    def read(cls, text: str) -> "Model":
        """The reverse of `str`."""
        first, *others = (part.strip().casefold() for part in text.split(", "))
        words = {word.casefold(): setting for word, setting in _WORDS.items()}
        for word in others:
            check_choice("part of the model", word, list(words))
        return replace(cls.of(*(first.split()[:2] or [""])), **dict(words[word] for word in others))  # type: ignore[arg-type]

    @property
    def extensions(self) -> dict[str, Any]:
        return {name: value for name, value in _WORDS.values() if getattr(self, name) == value}

    @property
    def words(self) -> list[str]:
        name = self.name if self.alpha is None else f"{self.name} {show(self.alpha)}"
        return [name, *(word for word, (name, _) in _WORDS.items() if name in self.extensions)]

    def __str__(self) -> str:
        return ", ".join(self.words)

    @property
    def title(self) -> str:
        """As in "ranked model, U-line"."""
        return ", ".join([f"{self.words[0]} model", *self.words[1:]])

    def time(self, time: Triangular) -> Triangular:
        """The time that the objectives see."""
        if self.name in ("fuzzy", "ranked"):
            return time
        return Triangular.crisp(self.size(time))

    def capacity(self, cycle: Triangular) -> Capacity:
        return Capacity(self.size(cycle))

    def size(self, time: Triangular) -> Exact:
        """The one number that decides what fits; of the cycle time, the capacity."""
        if self.name == "fuzzy":
            return time.high
        if self.name == "ranked":
            return time.rank
        return time.mode if self.name == "deterministic" else time.upper_cut(self.alpha)

    @property
    def size_name(self) -> str:
        names = {"fuzzy": "high time", "ranked": "ranked time", "deterministic": "most likely time"}
        return names.get(self.name, "time at the alpha-cut")

    def drawn(self, time: Triangular) -> Exact:
        """The one number that a chart stacks."""
        return time.mode if self.name == "fuzzy" else self.size(time)

    @property
    def drawn_name(self) -> str:
        return "most likely time" if self.name == "fuzzy" else self.size_name

    def task_size(self, task: Task, shares: Mapping[str, Exact]) -> Exact:
        """What it takes of a station that it has to itself."""
        if not task.times:
            return self.size(task.time)
        if self.fit == "each":
            return max(self.size(time) for _, time in task.times)
        return self.size(total(time.scaled(shares[kind]) for kind, time in task.times))

    def misfits(
        self,
        tasks: Sequence[Task],
        cycle: Triangular,
        shares: Mapping[str, Exact],
        needed: Sequence[bool],
    ) -> list[Fault]:
        """The tasks that fit no station. Those that are not `needed` can be left, if any may be."""
        capacity, sizes = self.capacity(cycle), [self.task_size(task, shares) for task in tasks]
        fitting = list(map(capacity.holds, sizes))
        long = [i for i, fits in enumerate(fitting) if not fits and (needed[i] or not self.partial)]
        if not long and not any(fitting):
            # A line does at least one task, and its first has no predecessor.
            first = (index for index, task in enumerate(tasks) if not task.predecessors)
            long = [min(first, key=sizes.__getitem__, default=0)]
        if not long:
            return []
        least = show(max(sizes[index] for index in long))
        most = longest(task.time for task in tasks)
        option = least if most.is_crisp else ",".join(map(show, most))
        return [
            Fault(
                f"task {tasks[index].id} fits no station: its {self.size_name} "
                f"{show(sizes[index])} is above the cycle's {show(capacity.size)}; "
                f"the least that would do is {least} (--cycle-time {option})",
                index,
                "time",
            )
            for index in long
        ]
