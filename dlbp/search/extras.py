"""What a problem has beyond the plain one, in integers."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlbp.base.errors import InputError
from dlbp.base.limits import LARGEST_DEMAND_INDEX
from dlbp.product.instance import Instance
from dlbp.product.model import Model
from dlbp.product.rules import Rule
from dlbp.product.station_limits import Limit
from dlbp.product.station_numbers import StationNumbers
from dlbp.product.ways import Ways
from dlbp.results.objectives import further_objectives
from dlbp.search.arrays import Ints
from dlbp.search.changeovers import Changeovers, values_by_column
from dlbp.search.staff import Staff
from dlbp.search.station_limits import StationLimits
from dlbp.search.today import Today
from dlbp.search.traits import Trait


class Loads(NamedTuple):
    """Of tasks or of increments: a row for each. Sizes and variances have a column for each type.

    There are no columns of `variances` unless there is a safety, as `Capacity` has it.
    """

    times: Ints
    sizes: Ints
    variances: Ints


@dataclass(frozen=True, eq=False)
class Extras:
    """Pairs are rows of two tasks; in `slowed`, the one that pays and the one in its way.

    `type_sizes` has a column for each product type that must fit, the problem's `sizes` first, and
    `extra_times` and `extra_sizes` a row for each pair in `slowed`. Zone 0 is none. `gains` and
    `station_cost` are in steps of 1 / `profit_scale`, and 0 unless the problem `earns`. `counted`
    has each task's value in each column whose changes are counted. Of the `ways`, a subassembly is
    urgent here if it must be taken apart whenever it is present.
    """

    ids: tuple[str, ...]
    together: Ints
    apart: Ints
    zones: Ints
    allowed: dict[int, StationNumbers]
    type_sizes: Ints
    slowed: Ints
    extra_times: Ints
    extra_sizes: Ints
    needed: NDArray[np.bool_]
    gains: Ints
    station_cost: int
    profit_scale: int
    partial: bool
    u_line: bool
    constraints: Callable[[Any], object] | None
    variances: Ints
    extra_variances: Ints
    safety: Fraction
    parallel: int
    limits: StationLimits
    today: Today | None
    earns: bool
    # Those beyond the paper's four.
    objectives: tuple[str, ...]
    staff: Staff | None
    changeovers: Changeovers | None
    counted: Ints
    ways: Ways | None

    @classmethod
    def of(
        cls,
        instance: Instance,
        model: Model,
        conditions: Sequence[Rule | Limit],
        loads: tuple[Loads, Loads],
        **given: Any,
    ) -> "Extras":
        """`loads` are those of the tasks and of the increments. `given` are further fields."""
        count, number, earns = len(instance), instance.numbers, model.earns(instance)
        rules = [one for one in conditions if isinstance(one, Rule)]
        limits = [one for one in conditions if isinstance(one, Limit)]
        most_moves = next((int(one.most) for one in limits if one.kind == "most_moves"), None)

        stay = {rule.task.id for rule in rules if rule.kind == "stay"}

        def pairs(kind: str) -> Ints:
            found = [(number[r.task.id], number[r.other]) for r in rules if r.kind == kind]
            return np.array(found, np.int64).reshape(-1, 2)

        zones, names = np.zeros(count, np.int64), dict[str, int]()
        for task in (rule.task for rule in rules if rule.kind == "exclusive_zone"):
            zones[number[task.id]] = names.setdefault(
                task.exclusive_zone.casefold(), len(names) + 1
            )
        gains = [(t.revenue - t.cost) * instance.share_with(t) for t in instance.tasks]
        amounts = [instance.station_cost, *gains] if earns else [0] * (count + 1)
        wages = [one.cost for one in instance.operators if one.available != 0]
        scale = math.lcm(*{amount.denominator for amount in (*amounts, *wages)})
        rent = count * model.parallel * (amounts[0] + max(wages, default=0))
        if wages:
            costs = np.array([int(cost * scale) for cost in wages], np.int64)
            given["staff"] = replace(given["staff"], costs=costs)
        ways = instance.ways
        if ways and not model.partial:
            ways = replace(ways, urgent=(True,) * len(ways.names))
        is_no_way = np.array([not task.takes_apart for task in instance.tasks])
        if scale * (rent + sum(max(one, -one) for one in amounts)) > LARGEST_DEMAND_INDEX:
            raise InputError(
                f"{instance.name}: revenues and costs are too large; use a larger unit"
            )
        return cls(
            ids=tuple(number),
            together=pairs("together_with"),
            apart=pairs("apart_from"),
            zones=zones * (len(names) > 1),
            allowed={
                number[r.task.id]: r.task.allowed_stations
                for r in rules
                if r.kind == "allowed_stations"
            },
            type_sizes=loads[0].sizes,
            slowed=pairs("slowed_by"),
            extra_times=loads[1].times,
            extra_sizes=loads[1].sizes,
            needed=np.array(instance.needed) if model.partial else is_no_way,
            gains=np.array([int(amount * scale) for amount in amounts[1:]], np.int64),
            station_cost=int(amounts[0] * scale),
            profit_scale=scale,
            partial=model.partial or bool(ways),
            u_line=model.layout == "u",
            variances=loads[0].variances,
            extra_variances=loads[1].variances,
            parallel=int(model.parallel),
            limits=StationLimits.of(instance.tasks, limits),
            today=Today.of(instance, model, most_moves, stay) if instance.current else None,
            earns=earns,
            objectives=further_objectives(instance, model),
            counted=values_by_column(instance, instance.count_changes),
            ways=ways,
            **given,
        )

    @cached_property
    def traits(self) -> Trait:
        present = {
            Trait.RULES: len(self.together) or len(self.apart) or self.zones.any() or self.allowed,
            Trait.TYPES: self.type_sizes.shape[1] > 1,
            Trait.OPTIONAL: self.partial,
            Trait.PROFIT: self.earns,
            Trait.OPERATORS: self.staff,
            Trait.CHANGEOVERS: self.changeovers,
            Trait.CHANGES: self.counted.shape[1],
            Trait.WAYS: self.ways,
            Trait.STAY: self.today and self.today.stays.any(),
            Trait.U_LINE: self.u_line,
            Trait.SLOWED: len(self.slowed),
            Trait.CONSTRAINTS: self.constraints,
            Trait.LIMITS: self.limits.most,
            Trait.CHANCE: self.safety,
            Trait.CURRENT: self.today,
            Trait.PARALLEL: self.parallel > 1,
        }
        return Trait(sum(trait.value for trait, there in present.items() if there))

    @cached_property
    def amounts(self) -> Ints:
        """All that adds up in a station: each type's size, its variance, and the totals."""
        return np.hstack((self.type_sizes, self.variances, self.limits.totals))

    @cached_property
    def amounts_by_operator(self) -> Ints:
        """Without operators, for a single one."""
        if not (staff := self.staff):
            return self.amounts[None]
        totals = np.broadcast_to(self.limits.totals, (len(staff), *self.limits.totals.shape))
        return np.concatenate((staff.sizes, staff.variances, totals), axis=2)

    @cached_property
    def extra_amounts(self) -> Ints:
        totals = np.zeros((len(self.slowed), self.limits.totals.shape[1]), np.int64)
        return np.hstack((self.extra_sizes, self.extra_variances, totals))

    @property
    def most_moves(self) -> int | None:
        return self.today.most_moves if self.today else None

    def paid(self, sequence: Ints) -> NDArray[np.bool_]:
        """Which increments a sequence pays. A task that is left stands behind all others."""
        position = np.full(len(self.ids), len(self.ids))
        position[sequence] = np.arange(len(sequence))
        return position[self.slowed[:, 0]] < position[self.obstacles(position)]

    def obstacles(self, position: Ints) -> Ints:
        """For each increment, the task in the way; of several ways, the one that comes first."""
        if not (ways := self.ways):
            return self.slowed[:, 1]
        named = self.slowed[:, 1].tolist()
        return np.array([min(ways.alike(one), key=position.__getitem__) for one in named], int)

    def obeys_ways(self, is_done: NDArray[np.bool_]) -> bool:
        """That a way is done only after its subassembly is set free is a matter of precedence."""
        if not (ways := self.ways):
            return True
        done = np.flatnonzero(is_done).tolist()
        taken = [ways.of_task[task] for task in done if ways.of_task[task] >= 0]
        whole = ways.left_whole(done)
        return len(set(taken)) == len(taken) and not any(ways.urgent[one] for one in whole)

    @cached_property
    def avoids(self) -> dict[int, set[int]]:
        """The tasks that each must be apart from."""
        avoids: dict[int, set[int]] = {}
        for task, other in (*self.apart.tolist(), *self.apart[:, ::-1].tolist()):
            avoids.setdefault(task, set()).add(other)
        return avoids

    def clash(self, tasks: Collection[int]) -> bool:
        """Whether any two of them must be apart, or are of different zones."""
        zones = {int(self.zones[task]) for task in tasks} - {0}
        return len(zones) > 1 or any(
            not self.avoids[task].isdisjoint(tasks) for task in tasks if task in self.avoids
        )

    def obeys_rules(self, station_of: Ints) -> bool:
        """Stations count from 0, and a task that is left is in -1."""
        for pairs, wanted in ((self.together, True), (self.apart, False)):
            first, second = station_of[pairs].T
            if ((first == second) != wanted)[np.minimum(first, second) >= 0].any():
                return False
        zoned = (self.zones > 0) & (station_of >= 0)
        held = set(zip(station_of[zoned].tolist(), self.zones[zoned].tolist(), strict=True))
        return len(held) == len(dict(held)) and all(
            station_of[task] < 0 or station_of[task] + 1 in own
            for task, own in self.allowed.items()
        )

    def among(self, tasks: Ints) -> "Extras":
        """For these tasks alone, numbered in their order."""
        number = np.full(len(self.ids), -1)
        number[tasks] = np.arange(len(tasks))
        together, apart, slowed = (number[own] for own in (self.together, self.apart, self.slowed))
        slowed[:, 1] = number[self.obstacles(np.where(number < 0, len(number), number))]
        ways = self.ways.among(tasks.tolist()) if self.ways else None
        kept = (slowed >= 0).all(axis=1)
        return replace(
            self,
            ids=tuple(self.ids[task] for task in tasks.tolist()),
            together=together[(together >= 0).all(axis=1)],
            apart=apart[(apart >= 0).all(axis=1)],
            zones=self.zones[tasks],
            allowed={int(number[t]): own for t, own in self.allowed.items() if number[t] >= 0},
            type_sizes=self.type_sizes[tasks],
            slowed=slowed[kept],
            extra_times=self.extra_times[kept],
            extra_sizes=self.extra_sizes[kept],
            needed=self.needed[tasks],
            gains=self.gains[tasks],
            variances=self.variances[tasks],
            extra_variances=self.extra_variances[kept],
            limits=self.limits.among(tasks),
            today=self.today and self.today.among(tasks),
            staff=self.staff and self.staff.among(tasks),
            changeovers=self.changeovers and self.changeovers.among(tasks),
            counted=self.counted[tasks],
            ways=ways if ways and ways.names else None,
        )


def is_extended(instance: Instance, model: Model) -> bool:
    """Whether its problem may have extras."""
    further = instance.conditions or instance.current or len(instance.mix) > 1 or instance.has_work
    return bool(further or model.extensions or model.name == "chance")
