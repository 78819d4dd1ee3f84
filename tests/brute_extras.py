"""Small random products with extensions, and all their lines. Nothing here uses a solver."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement

from brute import MODELS, is_ready, random_product, seen

from dlbp import Instance
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES, OBJECTIVES

EXTENSIONS = ("rules", "partial", "mix", "u", "slowed")


def random_case(seed, wanted=None):
    """A product, a model and a goal, with some of the extensions."""
    rng = random.Random(f"extras {seed}")
    wanted = wanted or rng.sample(EXTENSIONS, rng.choice([1, 1, 2, 2, 3, 5]))
    base = random_product(seed, rng.randint(2, 4 if "u" in wanted else 5) + (seed % 5 == 0))
    ids, tasks = list(base.numbers), []
    for number, task in enumerate(base.tasks):
        other, fields = rng.choice([id for id in ids if id != task.id]), {}
        if "rules" in wanted and rng.random() < 0.5:
            allowed = rng.choice(["1", "2", "2-", "1, 3", "1-2", "3-"])
            rules = {"together_with": other, "apart_from": other, "allowed_stations": allowed}
            fields.update([rng.choice([*rules.items(), *(("exclusive_zone", z) for z in "ab")])])
        if "partial" in wanted:
            fields.update(revenue=rng.choice([0, 0, 2, 5.5, 9, -1]), cost=rng.choice([0, 1, 2]))
            fields.update(required=rng.random() < 0.1, hazardous=rng.random() < 0.15)
        if "slowed" in wanted and rng.random() < 0.6:
            fields["slowed_by"] = {
                rng.choice([i for i in ids if i != task.id]): rng.choice([1, 2, (0, 1, 2)])
            }
        if "mix" in wanted:
            times = {"A": task.time, "B": rng.choice(base.tasks).time}
            lacking = rng.choice("AB---") if number else "-"
            fields["time"] = {kind: time for kind, time in times.items() if kind != lacking}
        tasks.append(replace(task, **fields))
    mix = {"A": rng.randint(1, 3), "B": 1} if "mix" in wanted else None
    instance = Instance(tasks, base.cycle_time, station_cost=rng.choice([0, 1.5, 4]), mix=mix)
    model = replace(
        rng.choice(MODELS),
        partial="partial" in wanted,
        layout="u" if "u" in wanted else "straight",
        fit=rng.choice(["each", "each", "average"]) if mix else "each",
    )
    names = ALL_OBJECTIVES if model.partial else OBJECTIVES
    priority = rng.sample(names, rng.randint(1, len(names)))
    weights = [rng.choice([0, 1, 3]) for _ in names[1:]]
    weights.insert(rng.randrange(len(names)), 1)
    asked = rng.choice(
        [
            {},
            {},
            {"priority": priority},
            {"priority": priority},
            {"weights": weights},
            {"objective": "pareto", "priority": priority},
        ]
    )
    return instance, model, asked


def _sequences(instance, partial, done=()):
    removed = {task.id for task in done}
    left = [task for task in instance.tasks if task.id not in removed]
    if done and not any(task.hazardous or task.required or not partial for task in left):
        yield done
    for task in left:
        if is_ready(task, removed):
            yield from _sequences(instance, partial, (*done, task))


def _stations_along(length, u_line):
    """For each position its station, in every way that leaves no station empty."""
    found = set()
    for count in range(1, length + 1):
        way = [*range(count), *reversed(range(count * u_line))]
        for cuts in combinations_with_replacement(way, length):
            if len(set(cuts)) == count:
                found.add(cuts)
    return found


def _obeys(order, station_of):
    zones = {}
    for task in order:
        here = station_of[task.id]
        if (
            any(station_of.get(other, here) != here for other in task.together_with)
            or any(station_of.get(other) == here for other in task.apart_from)
            or (task.allowed_stations and here + 1 not in task.allowed_stations)
            or (
                task.exclusive_zone
                and zones.setdefault(here, task.exclusive_zone) != task.exclusive_zone
            )
        ):
            return False
    return True


def _times(instance, model, order, kind):
    """For each position (low, mode, high, size)."""

    def own(task):
        return dict(task.times).get(kind) if task.times else task.time

    times = []
    for place, task in enumerate(order):
        before = {one.id for one in order[:place]}
        pieces = (
            [
                own(task),
                *(
                    extra
                    for id, extra in task.slowed_by
                    if id not in before and own(instance.task(id))
                ),
            ]
            if own(task)
            else []
        )
        parts = [(*time, size) for time, size in (seen(piece, model) for piece in pieces)]
        times.append([float(sum(part[index] for part in parts)) for index in range(4)])
    return times


def all_lines(instance, model):
    """For every line that obeys the rules: its heaviest load, its five costs, and its stations."""
    quantities = dict(instance.mix) or {"": 1}
    shares = {kind: float(Fraction(n, sum(quantities.values()))) for kind, n in quantities.items()}
    cycle, ways = seen(instance.cycle_time, model)[0], {}
    for order in _sequences(instance, model.partial):
        hazard = sum(place * task.hazardous for place, task in enumerate(order, 1))
        demand = float(sum(place * task.demand for place, task in enumerate(order, 1)))
        gain = sum(
            (t.revenue - t.cost) * sum(shares[k] for k in dict(t.times) or shares) for t in order
        )
        times = {kind: _times(instance, model, order, kind) for kind in shares}
        if len(order) not in ways:
            ways[len(order)] = _stations_along(len(order), model.layout == "u")
        for stations in ways[len(order)]:
            station_of = {task.id: station for task, station in zip(order, stations, strict=True)}
            if not _obeys(order, station_of):
                continue
            count, squares, heaviest = max(stations) + 1, [0, 0, 0], 0
            for station in range(count):
                here = [place for place, own in enumerate(stations) if own == station]
                loads = {
                    k: [sum(own[p][i] for p in here) for i in range(4)] for k, own in times.items()
                }
                mean = [sum(shares[kind] * loads[kind][i] for kind in shares) for i in range(4)]
                heaviest = max(
                    heaviest,
                    *(load[3] for load in (loads.values() if model.fit == "each" else [mean])),
                )
                squares = [squares[i] + max(0, cycle[i] - mean[2 - i]) ** 2 for i in range(3)]
            low, mode, high = map(math.sqrt, squares)
            loss = (count * instance.station_cost - gain) * model.partial
            yield heaviest, (count, (low + 2 * mode + high) / 4, hazard, demand, loss), station_of


def all_costs(instance, model, admits=lambda station_of: True):
    capacity = seen(instance.cycle_time, model)[1] + 1e-9
    return {
        costs
        for load, costs, where in all_lines(instance, model)
        if load <= capacity and admits(where)
    }


def answer(goal: Goal, costs):
    """The best key; or of a front, all its keys in order."""
    keys = sorted({tuple(round(float(value), 7) for value in goal.key(one)) for one in costs})
    kept = []
    for point in keys if goal.kind == "pareto" else keys[:1]:
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept


def found(result):
    lines = result.front if result.goal.kind == "pareto" else [result.best]
    return answer(result.goal, [line.objectives for line in lines])
