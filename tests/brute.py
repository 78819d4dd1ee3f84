"""Small random products, and their answers by trying everything. Nothing here uses a solver."""

import math
import random
from fractions import Fraction
from functools import cache

from dlbp import Instance, Task
from dlbp.product.model import Model
from dlbp.results.goal import Goal
from dlbp.results.objectives import ALL_OBJECTIVES, OBJECTIVES
from dlbp.search.clock import Clock
from dlbp.search.posing import pose
from dlbp.search.scoreboard import Scoreboard

MODELS = [Model("fuzzy"), Model("ranked"), Model("deterministic"), Model("alpha-cut", 0.3)]


def random_product(seed, tasks=None, either_or=None, longest=7):
    """Few distinct times, so that twins and ties are common; zero times and decimals too."""
    rng = random.Random(seed)
    tasks = tasks or rng.randint(1, 7)
    either_or = rng.random() < 0.4 if either_or is None else either_or
    unit = rng.choice([1, 1, 1, Fraction(1, 4)])
    spread = rng.choice([0, 2, 3])

    def time():
        mode = rng.randint(0 if rng.random() < 0.1 else 1, longest)
        parts = (max(0, mode - rng.randint(0, spread)), mode, mode + rng.randint(0, spread))
        return [part * unit for part in parts]

    kinds = [time() for _ in range(rng.randint(2, 2 * tasks))]
    ids, density, listed = list(map(str, range(tasks))), rng.choice([0.05, 0.2, 0.4]), []
    for index, id in enumerate(ids):
        before = [other for other in ids[:index] if rng.random() < density]
        if either_or and index and rng.random() < 0.5:
            # One earlier task keeps the product feasible; the other may close a cycle.
            before.append((rng.choice(ids[:index]), rng.choice(ids)))
        demand = rng.choice([0, 0, 1, 2, 5, 1.5])
        listed.append(Task(id, rng.choice(kinds), "", demand, rng.random() < 0.35, before))
    rng.shuffle(listed)
    extra = rng.randint(1, longest) * unit
    return Instance(
        listed, [max(parts) + extra for parts in zip(*(t.time for t in listed), strict=True)]
    )


def random_goal(seed):
    rng = random.Random(seed)
    priority = rng.sample(OBJECTIVES, rng.randint(1, 4))
    weights = [rng.choice([0, 1, 1, 3, 10]) for _ in range(3)] + [rng.choice([0.1, 1])]
    rng.shuffle(weights)
    goals = [
        Goal(),
        Goal.of(priority=priority),
        Goal.of(priority=priority),
        Goal.of(weights=weights),
    ]
    return rng.choice([*goals, Goal.of("pareto"), Goal.of("pareto", priority)])


def seen(time, model):
    """The time triple under a model, and the size that counts against the capacity."""
    low, mode, high = time
    if model.name in ("fuzzy", "ranked"):
        return (low, mode, high), high if model.name == "fuzzy" else Fraction(
            low + 2 * mode + high
        ) / 4
    value = mode if model.name == "deterministic" else high - model.alpha * (high - mode)
    return (value,) * 3, value


def is_ready(task, removed):
    return all(
        needed in removed if isinstance(needed, str) else any(one in removed for one in needed)
        for needed in task.predecessors
    )


def sequences(instance, done=()):
    if len(done) == len(instance):
        yield done
    removed = {task.id for task in done}
    for task in instance.tasks:
        if task.id not in removed and is_ready(task, removed):
            yield from sequences(instance, (*done, task))


def all_scores(instance, model):
    """The objectives of every line."""
    cycle, capacity = seen(instance.cycle_time, model)

    @cache
    def cuts(times):
        found = set() if times else {(0, 0, 0, 0)}
        for length in range(1, len(times) + 1):
            if sum(size for _, size in times[:length]) > capacity:
                break
            load = [sum(time[part] for time, _ in times[:length]) for part in range(3)]
            own = (1, *(float(max(0, cycle[part] - load[2 - part]) ** 2) for part in range(3)))
            found |= {tuple(map(sum, zip(own, rest, strict=True))) for rest in cuts(times[length:])}
        return found

    sized, scores = {task.id: seen(task.time, model) for task in instance.tasks}, set()
    for order in sequences(instance):
        hazard = sum(place * task.hazardous for place, task in enumerate(order, 1))
        demand = float(sum(place * task.demand for place, task in enumerate(order, 1)))
        for stations, *squares in cuts(tuple(sized[task.id] for task in order)):
            low, mode, high = map(math.sqrt, squares)
            scores.add((stations, round((low + 2 * mode + high) / 4, 8), hazard, demand))
    return scores


def key(goal, score):
    if goal.kind == "weighted":
        return (sum(weight * value for weight, value in zip(goal.weights, score[:4], strict=True)),)
    return tuple(round(score[OBJECTIVES.index(name)], 8) for name in goal.priority)


def optimum(goal, scores):
    return min(key(goal, score) for score in scores)


def front(goal, scores):
    kept = []
    for point in sorted({key(goal, score) for score in scores}):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return kept


def fewest_stations(instance, model, capacity=None):
    """Over sets of removed tasks, each with its least (stations, load)."""
    sizes = {task.id: seen(task.time, model)[1] for task in instance.tasks}
    capacity = capacity or seen(instance.cycle_time, model)[1]
    layer = {frozenset(): (1, 0)}
    for _ in instance.tasks:
        following = {}
        for removed, (stations, load) in layer.items():
            for task in instance.tasks:
                if task.id not in removed and is_ready(task, removed):
                    size, grown = sizes[task.id], removed | {task.id}
                    state = (
                        (stations, load + size) if load + size <= capacity else (stations + 1, size)
                    )
                    following[grown] = min(state, following.get(grown, state))
        layer = following
    return min(layer.values())[0]


def poor_scoreboard(instance, model, goal):
    """With the worst of starts and no bounds, so that an engine has to do all the work."""
    problem = pose(instance, model)
    alone = problem.line(problem.precedence.natural_order, range(1, len(problem) + 1))
    return Scoreboard(problem, goal, Clock(60), alone)


def within(priority, tolerances, scores):
    """The best score, where `tolerances` maps objectives to (amount, relative)."""
    scores = list(scores)
    for name in (*priority, *(name for name in priority if name in tolerances)):
        index = ALL_OBJECTIVES.index(name)
        least = min(score[index] for score in scores)
        amount, relative = tolerances.get(name, (0, False))
        tolerances = {other: own for other, own in tolerances.items() if other != name}
        limit = least + (abs(least) * amount / 100 if relative else amount)
        scores = [score for score in scores if score[index] <= limit + 1e-7]
    return scores[0]
