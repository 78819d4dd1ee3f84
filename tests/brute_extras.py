"""Small random products with extensions, and all their lines. Nothing here uses a solver."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, product

from brute import MODELS, is_ready, random_product, seen

from dlbp import Instance
from dlbp.base.errors import FaultyProduct
from dlbp.instances.reading import with_changes
from dlbp.product.fuzzy import Triangular
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import OBJECTIVES, further_objectives

EXTENSIONS = ("rules", "partial", "mix", "u", "slowed", "current", "parallel", "limits", "chance")


WORK = ("operators", "changeovers", "changes", "ways")


def _with_work(rng, tasks, wanted):
    """The tasks, and further keywords of the instance."""
    more, names = {}, ["Ann", "Bo", "Cy"][: rng.randint(2, 3)]
    for number, task in enumerate(tasks):
        fields = {}
        if "operators" in wanted:
            own = [] if "mix" in wanted else [rng.choice(tasks).time]
            fields["skills"] = {
                n: rng.choice(["yes", "yes", "80%", "125%", None, *own]) for n in names
            }
            fields["skills"][rng.choice(names)] = "yes"
        if "changeovers" in wanted or "changes" in wanted:
            fields["attributes"] = {
                **task.attributes,
                "bit": rng.choice("ppq"),
                "side": rng.choice("lr"),
            }
        if "ways" in wanted and rng.random() < 0.7:
            fields["takes_apart"] = own = "abc"[min(2, rng.randint(number // 3, (number + 1) // 2))]
            fields["yields"] = [inner for inner in "abc" if inner > own and rng.random() < 0.4]
            fields["predecessors"] = task.predecessors if rng.random() < 0.3 else ()
            fields["revenue"] = task.revenue or (rng.choice([1, 3]) if rng.random() < 0.15 else 0)
        tasks[number] = replace(task, **fields)
    if "operators" in wanted:
        more["operators"] = {name: rng.choice([1, 1, 2, None]) for name in names}
        more["operator_cost"] = (
            {n: rng.choice([1, 2.5]) for n in names} if rng.random() < 0.5 else None
        )
    if "changeovers" in wanted and rng.random() < 0.7:
        more["changeover"] = {"bit": rng.choice([0.5, 1, 2]), "side": rng.choice([0, 1])}
    if "changeovers" in wanted and rng.random() < (0.3 if "changeover" in more else 1):
        pairs = [(one.id, other.id) for one in tasks for other in tasks]
        more["setups"] = {
            way: {pair: rng.choice([1, 1, 2, 6]) for pair in pairs if rng.random() < 0.5}
            for way in ("forward", "backward")
        }
    if "changes" in wanted:
        more["count_changes"] = rng.choice(["bit", "bit,side"])
    return more


def random_work_case(seed):
    """With operators, changeovers or ways, and perhaps other extensions."""
    rng = random.Random(f"work {seed}")
    wanted = rng.sample(WORK, rng.choice([1, 1, 2, 3])) + rng.sample(
        EXTENSIONS, rng.choice([0, 1, 1, 2, 3])
    )
    if seed % 5 == 4:
        wanted = [*wanted[rng.randint(0, 2) :], "current", "stay"]
    try:
        return random_case(seed, wanted)
    except FaultyProduct:
        return random_work_case(seed + 100_000)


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
    more |= _with_work(rng, tasks, wanted) if set(WORK).intersection(wanted) else {}
    parallel = rng.choice([2, 2, 3]) if "parallel" in wanted else 1
    instance = Instance(tasks, base.cycle_time.scaled(Fraction(1, min(parallel, 2))), **more)
    if "current" in wanted:
        today = [[] for _ in range(rng.randint(1, 4))]
        for id in ids[rng.random() < 0.2 :]:
            rng.choice(today).append(id)
        most_moves = rng.choice([None, None, 0, 1, 2])
        instance = with_changes(instance, current=[*filter(None, today)], most_moves=most_moves)
    if "stay" in wanted:
        placed = sorted(instance.current.station_of)
        instance = instance.changed(stay=rng.sample(placed, min(len(placed), rng.randint(1, 2))))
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


def _must_come_out(instance, task):
    inner = [t for t in instance.tasks if task.takes_apart and t.takes_apart in task.yields]
    return task.hazardous or task.required or any(_must_come_out(instance, one) for one in inner)


def _sequences(instance, partial, done=()):
    removed = {task.id for task in done}
    left = [task for task in instance.tasks if task.id not in removed]
    taken, tasks = {task.takes_apart for task in done} - {""}, instance.tasks
    inner = {name for task in tasks for name in task.yields}
    present = ({task.takes_apart for task in tasks} - inner).union(*(task.yields for task in done))
    left = [t for t in left if not t.takes_apart or t.takes_apart in present - taken]
    if done and not any(_must_come_out(instance, task) or not partial for task in left):
        yield done
    for task in left:
        if is_ready(task, removed | {other.id for other in tasks if other.takes_apart in taken}):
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


def _moves(current, station_of, stay):
    """Under the best of all matchings in which these tasks stay; infinite if there is none."""
    today = {task: index for index, held in enumerate(current.stations) for task in held}
    pairs = [(today[task], station) for task, station in station_of.items() if task in today]
    old, new = (sorted({pair[side] for pair in pairs}) for side in range(2))
    fixed = {(today[task], station_of[task]) for task in stay if task in station_of}
    matchings = (
        set(zip(olds, news, strict=True))
        for size in range(min(len(old), len(new)) + 1)
        for olds in combinations(old, size)
        for news in combinations(new, size)
    )
    staying = (sum(map(pairs.count, one)) for one in matchings if fixed <= one)
    return len(pairs) - max(staying, default=-math.inf)


def _piece(time, model, task=None):
    """(low, mode, high, size, variance)"""
    if model.name != "chance":
        triple, size = seen(time, model)
        return (*triple, size, 0)
    if task and task.deviation is not None:
        return (*[time.mode] * 4, task.deviation**2)
    a, m, b = map(Fraction, time)
    return (*[(a + m + b) / 3] * 4, (a * a + m * m + b * b - a * m - a * b - m * b) / 18)


def _piece_by(task, time, model, operator):
    """None if the operator cannot do it."""
    skill = dict(task.skills)[operator.name] if operator else 1
    if skill is None or isinstance(skill, Triangular):
        return skill and _piece(skill, model, task)
    *times, variance = _piece(time, model, task) if time else (0,) * 5
    return (*(part / Fraction(skill) for part in times), variance / Fraction(skill) ** 2)


def _changeovers(instance, held):
    total = 0
    for position, (task, other) in enumerate(zip(held, [*held[1:], held[0]], strict=True), 1):
        total += sum(t for c, t in instance.changeover if task.attributes[c] != other.attributes[c])
        by_pair = instance.setups.backward if position == len(held) else instance.setups.forward
        total += by_pair.get((task.id, other.id), 0)
    return float(total)


def _times(instance, model, order, kind, operator=None):
    def own(task):
        return dict(task.times).get(kind) if task.times else task.time

    times = []
    for position, task in enumerate(order):
        taken = {one.takes_apart for one in order[: position + 1]} - {""}
        before = {t.id for t in instance.tasks if t in order[:position] or t.takes_apart in taken}
        paid = [time for id, time in task.slowed_by if id not in before and own(instance.task(id))]
        pieces = [_piece(time, model) for time in paid] if own(task) else []
        pieces.append(_piece_by(task, own(task), model, operator) or (math.inf,) * 5)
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
    earns = model.partial or any(t.revenue or t.cost for t in instance.tasks if instance.ways)
    has_work = "work_content" in further_objectives(instance, model)
    moves_of = cache(lambda pairs: _moves(instance.current, dict(pairs), instance.stay))
    for order in _sequences(instance, model.partial):
        hazard = sum(place * task.hazardous for place, task in enumerate(order, 1))
        demand = float(sum(place * task.demand for place, task in enumerate(order, 1)))
        gain = sum(
            (t.revenue - t.cost) * sum(shares[k] for k in dict(t.times) or shares) for t in order
        )
        operators = instance.operators or [None]
        times = {o: {k: _times(instance, model, order, k, o) for k in shares} for o in operators}
        changes = sum(
            one.attributes[column] != other.attributes[column]
            for one, other in pairwise(order)
            for column in instance.count_changes
        )
        for stations in _stations_along(len(order), model.layout == "u"):
            station_of = {task.id: station for task, station in zip(order, stations, strict=True)}
            if not _obeys(order, station_of) or not _within_limits(instance, order, stations):
                continue
            moves = moves_of(frozenset(station_of.items())) if instance.current else 0
            if moves > (len(order) if instance.most_moves is None else instance.most_moves):
                continue
            choices = []
            for station in range(max(stations) + 1):
                here = [place for place, own in enumerate(stations) if own == station]
                between = _changeovers(instance, [order[place] for place in here])
                choices.append([])
                for operator in operators:
                    loads = {
                        k: [sum(own[p][i] for p in here) + between * (i < 4) for i in range(5)]
                        for k, own in times[operator].items()
                    }
                    mean = [sum(shares[k] * loads[k][i] for k in shares) for i in range(5)]
                    fitting = loads.values() if model.fit == "each" else [mean]
                    if mean[0] < math.inf:
                        need = max(load[3] + z * math.sqrt(load[4]) for load in fitting)
                        choices[-1].append((operator, need, mean))
            for places in product(*choices):
                count, squares, wages, work = 0, [0, 0, 0], 0, 0
                for operator, need, mean in places:
                    count += (k := min(model.parallel, _stations_for(need, capacity)))
                    squares = [
                        squares[i] + max(0, k * cycle[i] - mean[2 - i]) ** 2 for i in range(3)
                    ]
                    wages += k * operator.cost if operator else 0
                    work += (mean[0] + 2 * mean[1] + mean[2]) / 4
                low, mode, high = map(math.sqrt, squares)
                loss = (count * instance.station_cost + wages - gain) * earns
                four = count, (low + 2 * mode + high) / 4, hazard, demand
                work = round(work, 9) if has_work else 0
                costs = *four, loss, count - len(places), moves, wages, work, changes
                yield Needs(need for _, need, _ in places).by(places), costs, station_of


class Needs(list):
    """What each place needs, with its operator."""

    def by(self, places):
        self.operators = [operator for operator, *_ in places]
        return self

    def are_staffed(self, capacity):
        used = Counter()
        for operator, need in zip(self.operators, self, strict=True):
            used[operator] += _stations_for(need, capacity)
        return all(
            not one or one.available is None or n <= one.available for one, n in used.items()
        )


def _stations_for(need, capacity):
    return max(1, math.ceil(need / capacity - 1e-9))


def all_costs(instance, model, admits=lambda station_of: True):
    most = model.parallel * _cycle(instance, model)[1] + 1e-9
    capacity = _cycle(instance, model)[1]
    lines = (line for line in all_lines(instance, model) if line[0].are_staffed(capacity))
    return {costs for needs, costs, where in lines if max(needs) <= most and admits(where)}


def shortest_capacity(instance, model, stations):
    """None if no line has so few stations."""

    def fits(needs, capacity):
        counts = [_stations_for(need, capacity) for need in needs]
        are_few = max(counts) <= model.parallel and sum(counts) <= stations
        return are_few and needs.are_staffed(capacity)

    every = (needs for needs, _, _ in all_lines(instance, model) if len(needs) <= stations)
    lines = {(*needs, *needs.operators): needs for needs in every}.values()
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
