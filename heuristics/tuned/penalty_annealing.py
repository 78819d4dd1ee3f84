"""Annealing on a penalty walk. The penalties of overruns and broken rules rise while they last."""

import math

from dlbp.heuristics.tuned.annealing import COOLING, AnnealingPlan, Best
from dlbp.heuristics.tuned.penalty_trials import draw_trial
from dlbp.heuristics.tuned.penalty_walk import PenaltyWalk, assign, begin, score_of, shift
from dlbp.heuristics.tuned.walk import cheapest_position
from dlbp.kernels.archive import Archive, is_new, store
from dlbp.kernels.extras import PackedExtras
from dlbp.kernels.jit import Record, inlined, kernel
from dlbp.kernels.product import Product, earliest, latest
from dlbp.kernels.random_stream import below, uniform
from dlbp.kernels.scoring import Score, exceeds, set_row, weigh
from dlbp.results.objectives import COSTS, DEMAND, HAZARD

# Penalties are in temperatures, for a broken rule and for an overrun of a whole capacity.
_FIRST_BROKEN_PENALTY, _FIRST_OVERRUN_PENALTY = 10.0, 200.0
_RISE, _FALL, _LEAST_PENALTY, _MOST_PENALTY = 1.06, 0.975, 1.0, 1e5
# A repair weighs a broken rule as an overrun of this share of the capacity.
_RULE_AS_OVERRUN = 0.15
# The score, the overrun in capacities, and the broken rules.
Standing = tuple[Score, float, int]


@kernel
def anneal_with_penalties(
    product: Product,
    extras: PackedExtras,
    walk: PenaltyWalk,
    plan: AnnealingPlan,
    best: Best,
    archive: Archive,
    until: int,
) -> bool:
    """Without weights it only repairs, and says True as soon as the line is valid."""
    totals, repairs = walk.totals, max(plan.weights) == 0
    if totals.steps == 0:
        begin(product, extras, walk)
        totals.best_energy = math.inf
        totals.broken_penalty, totals.overrun_penalty = (
            _FIRST_BROKEN_PENALTY,
            _FIRST_OVERRUN_PENALTY,
        )
    now, temperature, changed = _standing(product, extras, totals), 0.0, True
    for step in range(totals.steps, until):
        if step % (16 + plan.end - plan.start) == 0 or temperature == 0:
            temperature = plan.temperature * COOLING ** (-step / plan.steps)
            totals.broken_penalty = _adapted(totals.broken_penalty, now[2])
            totals.overrun_penalty = _adapted(totals.overrun_penalty, totals.overrun)
        if changed or step == plan.settle:
            now = _standing(product, extras, totals)
            valid = not totals.overrun and not now[2]
            if valid and _note(walk, plan, best, archive, now[0], step) and repairs:
                return True
        here = plan.start + below(walk.rng, plan.end - plan.start)
        count = draw_trial(product, extras, walk, walk.sequence[here])
        changed = count > 0 and _try(product, extras, walk, plan, now, temperature, count)
    totals.steps = until
    return False


@inlined
def _adapted(penalty: float, faults: int) -> float:
    return min(_MOST_PENALTY, penalty * _RISE) if faults else max(_LEAST_PENALTY, penalty * _FALL)


@inlined
def _standing(product: Product, extras: PackedExtras, totals: Record) -> Standing:
    broken = totals.broken + max(0, totals.moves - extras.constants.most_moves)
    return score_of(product, extras, totals), totals.overrun / product.constants.capacity, broken


@inlined
def _note(
    walk: PenaltyWalk, plan: AnnealingPlan, best: Best, archive: Archive, score: Score, step: int
) -> bool:
    if plan.feeds_archive and is_new(archive, score):
        store(archive, score, walk.sequence, walk.sides)
    energy = weigh(plan.weights, score)
    if step < plan.settle or energy > walk.totals.best_energy or exceeds(plan.caps, score):
        return False
    walk.totals.best_energy = energy
    set_row(best.score, 0, score)
    for index in range(len(walk.sequence)):
        best.sequence[index], best.station_of[index] = walk.sequence[index], walk.sides[index]
    return True


@inlined
def _rise(
    totals: Record, plan: AnnealingPlan, was: Standing, now: Standing, ordered: bool
) -> tuple[float, float]:
    """Of the energy, and of the penalties. Before tasks are `ordered`, positions mean nothing."""
    overrun, broken, rise = now[1] - was[1], now[2] - was[2], 0.0
    for index in range(COSTS):
        if ordered or index < HAZARD or index > DEMAND:
            if now[0][index] > max(was[0][index], plan.caps[index]):
                return 0.0, math.inf
            rise += plan.weights[index] * (now[0][index] - was[0][index])
    if max(plan.weights) == 0:
        return overrun + _RULE_AS_OVERRUN * broken, 0.0
    return rise, totals.overrun_penalty * overrun + totals.broken_penalty * broken


@inlined
def _try(
    product: Product,
    extras: PackedExtras,
    walk: PenaltyWalk,
    plan: AnnealingPlan,
    was: Standing,
    temperature: float,
    count: int,
) -> bool:
    """Judge the stations first, which takes constant time; shift tasks only if that may pay."""
    totals, shifted, done = walk.totals, walk.shifted, 0
    for index in range(count):
        assign(product, extras, walk, shifted[index, 0], shifted[index, 1])
    rise, penalty = _rise(totals, plan, was, _standing(product, extras, totals), False)
    if rise > 0 and penalty <= 0:
        totals.samples = min(256, totals.samples + 1)
        totals.mean_rise += (rise - totals.mean_rise) / totals.samples
    tolerated = -math.log(uniform(walk.rng))
    temperature *= totals.mean_rise + totals.mean_order_change
    if extras.constants.slowed or _passes(
        rise - 4 * totals.mean_order_change, penalty, tolerated, temperature
    ):
        done = _shift_all(product, extras, walk, plan, count)
        if done == count:
            whole, penalty = _rise(totals, plan, was, _standing(product, extras, totals), True)
            if penalty < math.inf:
                totals.mean_order_change += (abs(whole - rise) - totals.mean_order_change) / 64
            if _passes(whole, penalty, tolerated, temperature):
                return True
    for index in range(done - 1, -1, -1):
        shift(
            product,
            extras,
            walk,
            shifted[index, 0],
            shifted[index, 3],
            (shifted[index, 1], shifted[index, 2]),
        )
    for index in range(count):
        assign(product, extras, walk, shifted[index, 0], shifted[index, 2])
    return False


@inlined
def _passes(rise: float, penalty: float, tolerated: float, temperature: float) -> bool:
    if temperature <= 0 or penalty == math.inf:
        return rise <= 0 and penalty <= 0
    return rise <= temperature * (tolerated - penalty)


@inlined
def _shift_all(
    product: Product, extras: PackedExtras, walk: PenaltyWalk, plan: AnnealingPlan, count: int
) -> int:
    """Carry the trial out as far as precedence allows, and say how many tasks were shifted."""
    shifted = walk.shifted
    for done in range(count):
        # The task nearest to its new segment goes first, since the others may depend on it.
        for index in range(done + 1, count):
            if _urgency(walk, index) > _urgency(walk, done):
                for column in range(3):
                    shifted[done, column], shifted[index, column] = (
                        shifted[index, column],
                        shifted[done, column],
                    )
        task, segment, source = shifted[done, 0], shifted[done, 1], shifted[done, 2]
        forward = int(segment > source)
        first = max(walk.first[segment] - forward, earliest(product, walk.position, task))
        last = min(
            walk.first[segment + 1] - (segment >= source), latest(product, walk.position, task)
        )
        if first > last:
            return done
        if segment == source or (extras.constants.slowed and below(walk.rng, 2)):
            first += below(walk.rng, last - first + 1)
        elif segment != walk.totals.segments:
            weights = plan.weights[HAZARD], plan.weights[DEMAND] / product.constants.demand_scale
            first = cheapest_position(product, walk.sequence, task, (first, last, forward), weights)
        shifted[done, 3] = walk.position[task]
        shift(product, extras, walk, task, first, (source, segment))
    return count


@inlined
def _urgency(walk: PenaltyWalk, index: int) -> int:
    position = walk.position[walk.shifted[index, 0]]
    return position if walk.shifted[index, 1] > walk.shifted[index, 2] else -1 - position
