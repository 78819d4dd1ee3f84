"""Prepares a problem with extras for the station search, and runs one pass of it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dlbp.kernels.extras import NO_LIMIT, pack_extras
from dlbp.kernels.jit import record
from dlbp.kernels.product import pack
from dlbp.models.bounds.stations.packing import Measure
from dlbp.models.bounds.stations.windows import deadlines, finishes
from dlbp.models.dp.filling import new_filling
from dlbp.models.dp.layers import new_layers, new_picks
from dlbp.models.dp.sets import words_for, words_for_marks
from dlbp.models.dp.stations.general_kernel import advance
from dlbp.models.dp.stations.general_states import (
    FACTS,
    LIMITS,
    PARTS,
    PLACE,
    Deadlines,
    GeneralSearch,
)
from dlbp.models.dp.stations.homes import new_homes
from dlbp.models.dp.stations.ordering import new_ordering
from dlbp.models.dp.stations.passes import (
    BACKWARD,
    BOTH_SIDES,
    EXACT_FITS,
    FORWARD,
    LARGE_FIRST,
    SLICE,
    SMALL_LAST,
    PassEnd,
    Question,
    Ranking,
    bytes_per_width,
    line_through,
    new_guide,
    new_paths,
)
from dlbp.models.dp.stations.staffing import new_staffing
from dlbp.models.dp.stations.tactics import Tactics, homes_for_all, mean_shares, usual_changeovers
from dlbp.models.preprocessing.deadlines import spread_deadlines
from dlbp.models.preprocessing.groups import with_groups_led
from dlbp.models.preprocessing.numbers import with_places_put_in
from dlbp.models.preprocessing.raised_sizes import dominators, sizes_in_stations, work_onward
from dlbp.product.station_numbers import ONWARD
from dlbp.search.line import Line
from dlbp.search.posing import tiny_problem
from dlbp.search.problem import Problem
from dlbp.search.staff import UNLIMITED
from dlbp.search.traits import ADD_TIME, Trait

_RANKINGS = EXACT_FITS, SMALL_LAST, LARGE_FIRST, LARGE_FIRST
_MOST_TASKS_FOR_A_PROOF = 500
_STEPS_WITH_OPERATORS, _WIDTH_FOR_A_PROOF, _MOST_ORDERLESS = 1500, 2000, 0.45
# In moves. Without it, a task that is hard to place may hold up all behind it until the line ends.
_AGING = 0.25
_MOST_TASKS_ORDERED, _STEPS_TO_ORDER = 400, 150


def _most_layers(problem: Problem, question: Question) -> int:
    """A place that is none of today's holds only tasks that move or are new."""
    if not problem.extras or not (today := problem.extras.today):
        return question.stations
    places = today.stations + question.moves + int((today.homes < 0).sum())
    return min(question.stations, places * problem.fit.parallel)


class GeneralPasses:
    def __init__(self, problem: Problem, direction: int, rng: np.random.Generator) -> None:
        self._problem, self._direction, self._rng = problem, direction, rng
        led = with_groups_led(problem.turned if direction == BACKWARD else problem).problem
        onward = work_onward(led)
        self._tasks = np.lexsort((-onward, -problem.sizes))
        self._part = part = led.part(self._tasks, 0, len(problem))
        assert part.extras
        extras, self._onward = part.extras, onward[self._tasks]
        self._mean_shares = mean_shares(part)
        # Of an either-or group, the member with the least work before it had better be in time.
        chosen = part
        if part.precedence.has_choices and extras.allowed:
            heads = finishes(part.precedence, part.sizes, part.fit.parallel * part.capacity)
            chosen = replace(part, precedence=part.precedence.choosing(heads.tolist()))
            chosen = chosen if len(chosen.precedence.natural_order) == len(part) else part
        self._due, self._spread = deadlines(part, extras), spread_deadlines(chosen)
        self._product, self._extras = pack(part), pack_extras(part)
        self._tails = -(-self._onward // part.capacity)
        self._dominators = np.full((len(part), 1), -1, np.int32)
        if direction == BOTH_SIDES:
            # What follows a task may be done in earlier stations, on the way back.
            self._tails = np.ones(len(part), np.int64)
        elif not problem.traits & ADD_TIME:
            has_rule = (extras.zones > 0) | np.array(list(map(bool, extras.limits.kinds)))
            pairs = np.vstack((extras.together, extras.apart, extras.slowed))
            has_rule[[*pairs.ravel(), *extras.allowed]] = True
            table = dominators(part.precedence, part.sizes, extras.amounts, has_rule)
            self._dominators = table.astype(np.int32)
        # A group's leader is paired with each member, so two rounds make them all as urgent.
        for first, second in [extras.together.T, extras.together.T[::-1]] * 2:
            np.maximum.at(self._tails, first, self._tails[second])
            np.minimum.at(self._due, first, self._due[second])
        self._homes = homes_for_all(part)
        self._words = words_for(len(part)) + words_for_marks(len(part.staff or ())) + FACTS
        self._changeovers, self._most_ordered = usual_changeovers(part), 0
        if part.changeovers:
            fitting = np.sort(part.sizes).cumsum() <= part.fit.parallel * part.capacity
            self._most_ordered = min(_MOST_TASKS_ORDERED, int(fitting.sum()) + 1)
        self._last_good: Tactics | None = None
        self._may_prove = len(part) <= 150 and part.precedence.order_strength > _MOST_ORDERLESS

    def bytes_per_width(self, question: Question) -> int:
        words = self._words + self._most_ordered // 4 + 1
        return bytes_per_width(words, _most_layers(self._problem, question))

    def growth(self, question: Question, found: bool) -> float:
        """On a long line no pass proves anything, and other tactics help as much as width."""
        is_long = len(self._part) > _MOST_TASKS_FOR_A_PROOF and question.moves == NO_LIMIT
        if found and not question.fewest_moves:
            return 1.3 if is_long else 1
        return 1.4 if is_long else 1.6 if self._part.staff else 2

    def _draw_tactics(self, question: Question, work: float) -> Tactics:
        rng, last = self._rng, self._last_good
        if last and rng.random() < 0.5:
            worth = last.work_worth * rng.lognormal(-0.3, 0.5)
            return last._replace(ranking=last.ranking.varied(rng), work_worth=worth)
        tactics = Tactics(
            _RANKINGS[rng.integers(len(_RANKINGS))].varied(rng),
            due_gain=0.3 * rng.lognormal(0, 0.7),
            due_half_life=3 * rng.lognormal(0, 0.5),
            copy_penalty=rng.uniform(0, 1) if (self._due < ONWARD).any() else 0,
            meets_spread_deadlines=rng.random() < 0.2,
            uses_mean_size=rng.random() < 0.7,
        )
        if self._part.staff:
            tactics = self._with_operators(tactics)
        if self._part.changeovers:
            hope, share = rng.choice([0, 0, 0.7]), rng.uniform(0.5, 2)
            tactics = tactics._replace(hope=hope, changeover_share=share)
        # The less idle time there is to spare, the more moves a station's work may be worth.
        spare = max(0.05, question.stations - work)
        moves = min(question.moves + 1, len(self._part) / 8)
        return tactics._replace(work_worth=1.5 * max(2, moves / spare / 3) ** rng.random())

    def _with_operators(self, tactics: Tactics) -> Tactics:
        rng, staff = self._rng, self._part.staff
        assert staff
        may_spare = staff.counts.sum() > 2 * self._part.sizes.sum() / self._part.capacity + 20
        if may_spare or self._part.fit.parallel > 1:
            prices = [0, 0.1, 0.3, 1] if may_spare else [0]
            return tactics._replace(
                ranking=EXACT_FITS._replace(step_limit=_STEPS_WITH_OPERATORS),
                uses_mean_size=True,
                caution=rng.uniform(0, 0.3),
                scarcity_price=rng.choice(prices),
            )
        # No one ranking suits all products here, so they differ widely.
        ranking = Ranking(_STEPS_WITH_OPERATORS, 0, 0, 0.4 * rng.lognormal(0, 1.3))
        caution, optimism = 0.5 * rng.lognormal(0, 1), rng.uniform(0.8, 1.25)
        return tactics._replace(
            ranking=ranking, uses_mean_size=True, caution=caution, optimism=optimism
        )

    def cheaply(self, width: int, stations: int, price: float) -> Iterator[Line | int | PassEnd]:
        """A line whose operators cost little, where one step of cost counts `price` stations."""
        most_moves = self._problem.extras.most_moves if self._problem.extras else None
        question = Question(stations, moves=NO_LIMIT if most_moves is None else most_moves)
        size = [Measure(self._problem.sizes, self._problem.capacity)]
        tactics = self._draw_tactics(question, size[0].load)._replace(wage_price=price)
        return self.run_with(tactics, width, question, size)

    def run(
        self, width: int, question: Question, packing: list[Measure]
    ) -> Iterator[Line | int | PassEnd]:
        tactics = self._draw_tactics(question, packing[0].load)
        if self._part.traits & ADD_TIME and width >= _WIDTH_FOR_A_PROOF and self._may_prove:
            # Few sets have so many loads, and cutting one short would spoil the proof.
            thorough = tactics.ranking._replace(step_limit=20 * tactics.ranking.step_limit)
            tactics = tactics._replace(ranking=thorough, hope=0)
        for found in self.run_with(tactics, width, question, packing):
            if isinstance(found, Line):
                self._last_good = tactics
            yield found

    def home_by_home(self, width: int, worth: float) -> Iterator[Line | int | PassEnd]:
        """Lines of few moves plus this `worth` for each station. The last one is the best."""
        rng, size = self._rng, [Measure(self._problem.sizes, self._problem.capacity)]
        tactics = Tactics(
            Ranking(1500, 0, 0, 0),
            work_worth=worth * rng.uniform(0.4, 0.7),
            station_worth=worth,
            overdue_worth=worth * rng.uniform(1.0, 1.25),
            due_gain=0.5,
            due_half_life=2,
        )
        question = Question(self._problem.most_stations, moves=len(self._problem))
        return self.run_with(tactics, width, question, size)

    def _search(
        self, tactics: Tactics, width: int, question: Question, packing: list[Measure]
    ) -> GeneralSearch:
        part, homes = self._part, new_homes(self._part)
        packing = [Measure(measure.weights[self._tasks], measure.limit) for measure in packing]
        ranking, prices = tactics.ranking, np.zeros(0)
        shares = self._mean_shares if tactics.uses_mean_size else sizes_in_stations(part)
        if tactics.uses_mean_size and Trait.TYPES in part.traits:
            # A measure of bin packing sees only one type.
            ranking = ranking._replace(packing_blend=0)
        values, overdue = ranking.values(shares, packing, self._onward), np.zeros(len(part))
        values = values + tactics.changeover_share * self._changeovers
        if part.staff:
            packing = [*packing, packing[0]]
            is_scarce = self._extras.operators["count"] < UNLIMITED
            prices = tactics.scarcity_price * is_scarce + tactics.wage_price * part.staff.costs
        values = values + tactics.copy_penalty * np.maximum(0, (part.sizes - 1) // part.capacity)
        limits = record(LIMITS, copies=question.copies, moves=question.moves)
        limits["copy_penalty"], limits["optimism"] = tactics.copy_penalty, tactics.optimism
        limits["cost"] = PARTS * question.moves
        limits["moves_of_a_place"] = 2 + width.bit_length() // 2
        limits["work_worth"], target = tactics.work_worth, _most_layers(self._problem, question)
        if tactics.station_worth:
            limits["by_homes"], limits["station_cost"] = True, PARTS * tactics.station_worth
            # Beyond the last home, a layer for each place that may still be needed.
            limits["cost"], target = NO_LIMIT, 2 * len(homes.ahead) + 20 + len(part) // 3
            limits["moves_of_a_place"] += 2
            limits["aging"] = _AGING / tactics.work_worth
            # A task that needs stations in parallel costs nearly all of them.
            work = np.where(part.sizes > part.capacity, 0.5 + values, values)
            overdue = tactics.overdue_worth / tactics.work_worth * work - values
        layers = new_layers(self._words, width, target, tactics.ranking.step_limit)
        gains = tactics.due_gain * 0.5 ** (np.arange(40) / tactics.due_half_life)
        hard = self._spread if tactics.meets_spread_deadlines else self._due
        limits["most_value"] = 1.25 * max(1, tactics.overdue_worth / tactics.work_worth)
        if (self._due < ONWARD).any():
            limits["most_value"] *= 1 + tactics.due_gain
        if part.traits & ADD_TIME:
            limits["most_value"] *= 1.5
        staffing = new_staffing(
            self._extras,
            prices,
            marks=words_for(len(part)),
            too_large=part.fit.parallel * part.capacity + 1,
            caution=tactics.caution,
        )
        steps_to_order = _STEPS_TO_ORDER * (2 if tactics.hope else 4 + width)
        return GeneralSearch(
            self._product,
            self._extras,
            new_guide(packing, self._tails, self._dominators, values.copy(), self._direction),
            layers,
            new_paths(layers),
            new_picks(len(part)),
            new_filling(self._extras),
            homes,
            Deadlines(hard, self._spread, values, gains, self._homes, overdue),
            staffing,
            new_ordering(self._most_ordered, steps_to_order, tactics.hope),
            np.zeros((len(layers.bits) + 1, 1 + self._most_ordered), np.int16),
            limits,
            record(PLACE),
        )

    def run_with(
        self, tactics: Tactics, width: int, question: Question, packing: list[Measure]
    ) -> Iterator[Line | int | PassEnd]:
        search = self._search(tactics, width, question, packing)
        progress, limits, is_over = search.layers.progress, search.limits, False
        yield 2000 + 20 * len(self._part)
        while not is_over:
            before = int(progress["work"])
            is_over = advance(search, SLICE)
            if progress["finish"] >= 0:
                line = self._line(search)
                yield from [line] if line else ()
                goes_on = limits["by_homes"] or (
                    question.fewest_moves and line and line.costs.moves
                )
                if not goes_on:
                    yield PassEnd(question.fewest_moves and line is not None)
                    return
                if line and not limits["by_homes"]:
                    limits["moves"], limits["cost"] = (
                        line.costs.moves - 1,
                        PARTS * (line.costs.moves - 1),
                    )
                progress["finish"], is_over = -1, False
            yield int(progress["work"]) - before
        is_numbered = self._extras.constants["numbered"] > 0
        yield PassEnd(
            not progress["dropped"] and not (is_numbered and tactics.meets_spread_deadlines)
        )

    def _line(self, search: GeneralSearch) -> Line | None:
        """None if a place that waited for its number cannot be given a task."""
        layers, paths, problem = search.layers, search.paths, self._problem
        line = line_through(problem, layers, paths, self._tasks, self._direction)
        if problem.traits & ADD_TIME:
            line = self._with_notes(search, line)
        if not search.extras.constants["numbered"] or problem.admits(line):
            return line
        return with_places_put_in(problem, line)

    def _with_notes(self, search: GeneralSearch, line: Line) -> Line:
        """With the operators and the orders that the pass has chosen."""
        rows, index = [-1], int(search.layers.progress["finish"])
        while index:
            rows.append(index)
            index = int(search.paths.parents[index])
        notes = search.notes[rows].astype(np.int64)
        notes = notes[notes[:, 0] >= 0]
        # From the last place of the pass to its first.
        orders = notes[:, 1:][:, ::-1]
        sequence, operators = self._tasks[orders[orders >= 0]], notes[:, 0]
        if self._direction != BACKWARD:
            sequence, operators = sequence[::-1], operators[::-1]
        ordered = sequence if self._problem.changeovers else line.sequence
        return self._problem.line(ordered, line.ends, operators=operators)


def warm_up() -> None:
    problem = tiny_problem("u")
    passes = GeneralPasses(problem, FORWARD, np.random.default_rng(0))
    list(passes.run(1, Question(2), [Measure(problem.sizes, problem.capacity)]))
