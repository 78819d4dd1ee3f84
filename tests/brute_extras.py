"""Small random products with extensions, and all their lines. Nothing here uses a solver."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

from brute import MODELS, is_ready, random_product, seen

from dlbp import Instance
from dlbp.instances.reading import with_changes
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES, further_objectives

EXTENSIONS = ("rules", "partial", "mix", "u", "slowed", "current", "parallel", "limits", "chance")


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
        if "limits" in wanted:
            tools = ", ".join(rng.sample("xyz", rng.choice([0, 1, 1, 2])))
            fields["attributes"] = {"area": rng.choice([0, 1, 1.5, 3]), "tools": tools}
        if "chance" in wanted and rng.random() < 0.5:
            fields["deviation"] = rng.choice([0, 0.25, 0.5, 1])
        tasks.append(replace(task, **fields))
    mix = {"A": rng.randint(1, 3), "B": 1} if "mix" in wanted else None
    more = {"station_cost": rng.choice([0, 1.5, 4]), "mix": mix}
    if "limits" in wanted:
        limits = {"most_total": {"area": rng.choice([3, 4.5])}, "most_kinds": {"tools": 2}}
        more |= dict(rng.sample(sorted(limits.items()), rng.randint(1, 2)))
    parallel = rng.choice([2, 2, 3]) if "parallel" in wanted else 1
    instance = Instance(tasks, base.cycle_time.scaled(Fraction(1, min(parallel, 2))), **more)
    if "current" in wanted:
        today = [[] for _ in range(rng.randint(1, 4))]
        for id in ids[rng.random() < 0.2 :]:
            rng.choice(today).append(id)
        most_moves = rng.choice([None, None, 0, 1, 2])
        instance = with_changes(instance, current=[*filter(None, today)], most_moves=most_moves)
    chance = Model("chance", confidence=rng.choice([0.5, 0.8, 0.95]))
    model = replace(
        chance if "chance" in wanted else rng.choice(MODELS),
        partial="partial" in wanted,
        layout="u" if "u" in wanted else "straight",
        fit=rng.choice(["each", "each", "average"]) if mix and "chance" not in wanted else "each",
        parallel=parallel,
    )
    names = [*OBJECTIVES, *further_objectives(instance, model)]
    priority = rng.sample(names, rng.randint(1, min(5, len(names))))
    weights = {name: rng.choice([0, 1, 3]) for name in names} | {rng.choice(names): 1}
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


@cache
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


def _within_limits(instance, order, stations):
    for station in set(stations):
        held = [task for task, own in zip(order, stations, strict=True) if own == station]
        for column, most in instance.most_total:
            if sum(task.attributes.get(column, 0) for task in held) > most:
                return False
        for column, most in instance.most_kinds:
            if len({k for t in held for k in t.attributes.get(column, "").split(", ") if k}) > most:
                return False
    return True


def _moves(current, station_of):
    """Under the best of all matchings."""
    today = {task: index for index, held in enumerate(current.stations) for task in held}
    pairs = [(today[task], station) for task, station in station_of.items() if task in today]
    old, new = (sorted({pair[side] for pair in pairs}) for side in range(2))
    return len(pairs) - max(
        sum(map(pairs.count, zip(olds, news, strict=True)))
        for size in range(min(len(old), len(new)) + 1)
        for olds in combinations(old, size)
        for news in combinations(new, size)
    )


def _piece(time, model, task=None):
    """(low, mode, high, size, variance)"""
    if model.name != "chance":
        triple, size = seen(time, model)
        return (*triple, size, 0)
    if task and task.deviation is not None:
        return (*[time.mode] * 4, task.deviation**2)
    a, m, b = map(Fraction, time)
    return (*[(a + m + b) / 3] * 4, (a * a + m * m + b * b - a * m - a * b - m * b) / 18)


def _times(instance, model, order, kind):
    def own(task):
        return dict(task.times).get(kind) if task.times else task.time

    times = []
    for position, task in enumerate(order):
        before = {one.id for one in order[:position]}
        paid = [time for id, time in task.slowed_by if id not in before and own(instance.task(id))]
        pieces = [_piece(time, model) for time in paid] if own(task) else []
        pieces += [_piece(own(task), model, task)] if own(task) else []
        times.append([float(sum(piece[index] for piece in pieces)) for index in range(5)])
    return times


def _cycle(instance, model):
    """Its triple, and the capacity."""
    cycle = instance.cycle_time
    return ([cycle.mode] * 3, cycle.mode) if model.name == "chance" else seen(cycle, model)


def all_lines(instance, model):
    """For every line that obeys the rules: what each place needs, its costs, and its stations."""
    quantities = dict(instance.mix) or {"": 1}
    shares = {kind: float(Fraction(n, sum(quantities.values()))) for kind, n in quantities.items()}
    (cycle, capacity), z = _cycle(instance, model), float(model.z or 0)
    moves_of = cache(lambda pairs: _moves(instance.current, dict(pairs)))
    for order in _sequences(instance, model.partial):
        hazard = sum(place * task.hazardous for place, task in enumerate(order, 1))
        demand = float(sum(place * task.demand for place, task in enumerate(order, 1)))
        gain = sum(
            (t.revenue - t.cost) * sum(shares[k] for k in dict(t.times) or shares) for t in order
        )
        times = {kind: _times(instance, model, order, kind) for kind in shares}
        for stations in _stations_along(len(order), model.layout == "u"):
            station_of = {task.id: station for task, station in zip(order, stations, strict=True)}
            if not _obeys(order, station_of) or not _within_limits(instance, order, stations):
                continue
            moves = moves_of(frozenset(station_of.items())) if instance.current else 0
            if instance.most_moves is not None and moves > instance.most_moves:
                continue
            count, squares, needs = 0, [0, 0, 0], []
            for station in range(max(stations) + 1):
                here = [place for place, own in enumerate(stations) if own == station]
                loads = {
                    k: [sum(own[p][i] for p in here) for i in range(5)] for k, own in times.items()
                }
                mean = [sum(shares[kind] * loads[kind][i] for kind in shares) for i in range(5)]
                fitting = loads.values() if model.fit == "each" else [mean]
                needs.append(max(load[3] + z * math.sqrt(load[4]) for load in fitting))
                count += (k := min(model.parallel, _stations_for(needs[-1], capacity)))
                squares = [squares[i] + max(0, k * cycle[i] - mean[2 - i]) ** 2 for i in range(3)]
            low, mode, high = map(math.sqrt, squares)
            loss = (count * instance.station_cost - gain) * model.partial
            smoothness, copies = (low + 2 * mode + high) / 4, count - len(needs)
            yield needs, (count, smoothness, hazard, demand, loss, copies, moves), station_of


def _stations_for(need, capacity):
    return max(1, math.ceil(need / capacity - 1e-9))


def all_costs(instance, model, admits=lambda station_of: True):
    most = model.parallel * _cycle(instance, model)[1] + 1e-9
    lines = all_lines(instance, model)
    return {costs for needs, costs, where in lines if max(needs) <= most and admits(where)}


def shortest_capacity(instance, model, stations):
    """None if no line has so few stations."""

    def fits(needs, capacity):
        counts = [_stations_for(need, capacity) for need in needs]
        return max(counts) <= model.parallel and sum(counts) <= stations

    lines = {tuple(needs) for needs, _, _ in all_lines(instance, model) if len(needs) <= stations}
    tried = ((own, need / k) for own in lines for need in own for k in range(1, model.parallel + 1))
    return min((c for own, c in tried if not any(own) or (c and fits(own, c))), default=None)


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
