"""Anneal from a guide again and again, and polish each result a few periods at a time.

Polishing alone keeps to one way of packing the tight periods, and a restart alone leaves small
faults everywhere. On a long horizon, most of the work goes to the best plan, window by window.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mplsp._support.deadline import Deadline
from mplsp._support.draws import log_uniform
from mplsp.heuristics.annealing import Annealing, Cooling
from mplsp.heuristics.flows import Allocation
from mplsp.heuristics.guide import Guide
from mplsp.heuristics.stock import earliest_first, too_many_stocks
from mplsp.heuristics.time_windows import TimeWindows
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.routes.graph import NOTHING, Supplies
from mplsp.routes.slots import Flags
from mplsp.search.context import Search


class Restarts(NamedTuple):
    """Where the annealing starts afresh, and how."""

    guide: Guide
    draw: Callable[[np.random.Generator], Flags]  # the setups to start from
    heat: tuple[float, float]  # the range of the first temperature
    penalty: float  # the first, on a violation of capacity; infinite to allow none


def restarts_from(search: Search, relaxation: FacilityRelaxation, ascent: Ascent) -> Restarts:
    """Restarts from an ascent's averaged setups, rounded at random."""
    settings = search.settings
    guide = Guide(relaxation, ascent, settings=settings.guide)
    return Restarts(guide, guide.draw, settings.multistart.heat, settings.multistart.penalty)


class MultiStart:
    """One thread's annealing runs, which grow longer as more work has been done.

    Attributes
    ----------
    moves
        The work done so far.
    """

    def __init__(
        self, search: Search, relaxation: FacilityRelaxation, restarts: Restarts, seed: int
    ) -> None:
        self._search = search
        self._settings = search.settings.multistart
        self._relaxation = relaxation
        self._restarts = restarts
        self._random = np.random.default_rng(seed)
        annealing_seed = int(self._random.integers(2**31))
        self._annealing = Annealing(
            relaxation, restarts.guide, annealing_seed, search.settings.annealing
        )
        self.moves = 0
        self._moves_at_last_gain = 0
        self._moves_at_last_fixing = 0
        self._restart_seconds = 0.0
        self._offer_seconds = 0.0
        self._surcharges = np.zeros(relaxation.lists.possible.shape)
        if search.start is not None:
            cost = relaxation.instance.setup_cost
            usual = self._settings.surcharge * np.where(cost > 0, cost, restarts.guide.setup_worth)
            surcharges = search.start.surcharges(search.incumbent, usual)
            self._surcharges = relaxation.lists.by_slot(surcharges)
        self._fixes_stock = too_many_stocks(relaxation.network)
        from_stock = earliest_first(relaxation.lists) if self._fixes_stock else NOTHING
        self._annealing.allocation = self._allocation(from_stock)
        self._windows = TimeWindows(
            relaxation.lists,
            restarts.guide,
            restarts.penalty,
            self._surcharges,
            self._random,
            search.settings.time_windows,
            search.settings.annealing,
        )

    @property
    def is_stale(self) -> bool:
        return self.moves > self._settings.stale * self._moves_at_last_gain

    def windows_share(self) -> float:
        """The work for the time windows, as a multiple of that on the whole horizon."""
        return self._windows.share(self.best_setups())

    def run_round(self, deadline: Deadline) -> None:
        """Work on the whole horizon, and then on the best plan's windows if the horizon is long."""
        share = self.windows_share()
        if not share:
            self._restart_and_polish(1, deadline)
            return
        moves = self.moves
        clock = Deadline()
        part = 1 / (1 + share)
        self._restart_and_polish(part, deadline.share(part))
        fair_time = Deadline(share * clock.elapsed)
        self._pass_over_windows(share * (self.moves - moves), fair_time, deadline)

    def anneal_and_offer(
        self, setups: Flags, cooling: Cooling, deadline: Deadline
    ) -> tuple[float, Flags]:
        cost, setups = self._anneal(setups, cooling, deadline)
        self._offer_if_better(cost, setups)
        return cost, setups

    def offer(self, setups: Flags) -> None:
        incumbent = self._search.incumbent
        clock = Deadline()
        before = incumbent.cost
        if self._is_better(self._annealing.allocation.move_to(setups), setups):
            self._search.offer_plan(self._annealing.allocation.plan())
        if incumbent.cost < before:
            self._moves_at_last_gain = self.moves
            self._offer_seconds = clock.elapsed

    def polish_if_below(self, setups: Flags, limit: float, deadline: Deadline) -> None:
        """Offer another method's setups, and polish them if they cost less than the limit."""
        cost = self._annealing.allocation.move_to(setups)
        self._offer_if_better(cost, setups)
        if cost < limit:
            self._polish(cost, setups, self._settings.moves[0] * (5 + int(setups.sum())), deadline)

    def best_setups(self) -> Flags:
        lists = self._relaxation.lists  # a firm lot's setup is not among the possible ones
        return lists.by_slot(self._search.incumbent.plan.setups) & lists.possible

    def _restart_and_polish(self, part: float, deadline: Deadline) -> None:
        """One restart if there is time for it, then polish for its plan and for the best plan.

        They get this part of a round's work.
        """
        settings = self._settings
        restarts = self._restarts
        rest = self._rest_of_time(deadline)
        start = restarts.draw(self._random)
        own_part, best_part = settings.polish_parts
        limits = np.multiply(settings.moves, 5 + start.sum())
        moves = int(np.clip(part * settings.growth * self.moves, *limits))
        if rest.seconds_left > settings.growth * self._restart_seconds:
            window = 0, len(restarts.guide.doubt)
            heat = log_uniform(self._random, *restarts.heat)
            cooling = Cooling(window, moves, heat, restarts.penalty)
            share = deadline.within(settings.share * rest.seconds_left)
            cost, setups = self.anneal_and_offer(start, cooling, share)
            self._restart_seconds = rest.elapsed
            if (1 + settings.far_behind) * self._search.incumbent.cost < cost < math.inf:
                best_part = 1
            else:
                self._polish(cost, setups, moves // own_part, deadline)
        if self._fixes_stock:
            self._fix_stock_anew()
        self._polish(math.inf, self.best_setups(), moves // best_part, deadline)

    def _pass_over_windows(self, moves: float, fair_time: Deadline, deadline: Deadline) -> None:
        """Make so many moves, and once time presses also use up the fair time.

        A move on the whole horizon can take a hundred times as long as one in a window.
        """
        allocation = self._annealing.allocation
        enough = self.moves + moves
        moves_each = moves / self._search.settings.time_windows.in_a_round
        while not (rest := self._rest_of_time(deadline)).has_passed():
            setups = self.best_setups()
            if allocation.move_to(setups) == math.inf:
                return
            setups, moves_made = self._windows.run(setups, allocation.supplies(), moves_each, rest)
            self.moves += moves_made
            self.offer(setups)
            if self.moves >= enough and (self._search.is_unhurried() or fair_time.has_passed()):
                return

    def _rest_of_time(self, deadline: Deadline) -> Deadline:
        """The last plan must be traced and checked within the limit too."""
        kept_back = max(self._offer_seconds - self._settings.grace, 0)
        return deadline.within(deadline.seconds_left - kept_back)

    def _anneal(self, setups: Flags, cooling: Cooling, deadline: Deadline) -> tuple[float, Flags]:
        self.moves += cooling.moves
        return self._annealing.run(setups, cooling, deadline)

    def _offer_if_better(self, cost: float, setups: Flags) -> None:
        # By then the result has been returned.
        is_too_late = self._search.deadline.seconds_left < -self._search.settings.driver.grace
        if self._is_better(cost, setups) and not is_too_late:
            self.offer(setups)

    def _is_better(self, cost: float, setups: Flags) -> bool:
        """Whether a plan, whose cost includes the surcharges, wins both with and without them."""
        if self._search.start is not None:
            cost -= min(self._surcharges[each].sum() for each in (setups, self.best_setups()))
        return self._search.incumbent.is_beaten_by(cost)

    def _allocation(self, from_stock: Supplies) -> Allocation:
        deadline = self._search.deadline.extended(self._settings.grace)
        return Allocation(self._relaxation, from_stock, deadline.has_passed, self._surcharges)

    def _fix_stock_anew(self) -> None:
        """Give the stock its best use under the best plan's setups, if that takes no more work than
        the moves since the last time. It takes about as long as a move for each pair of stocks.
        """
        stocks = np.count_nonzero(self._relaxation.network.stock)
        is_too_soon = self.moves - self._moves_at_last_fixing < stocks**2
        if is_too_soon or self._search.deadline.has_passed():
            return
        self._moves_at_last_fixing = self.moves
        free = self._allocation(NOTHING)
        if free.solve(self.best_setups()) < math.inf:
            self._search.offer_plan(free.plan())
            self._annealing.allocation = self._allocation(free.from_stock())

    def _polish(self, cost: float, setups: Flags, moves: int, deadline: Deadline) -> None:
        enough = self.moves + moves
        if cost == math.inf:
            cost = self._annealing.allocation.move_to(setups)
        while self.moves < enough:
            rest = self._rest_of_time(deadline)
            if rest.seconds <= 0 or rest.is_cancelled():
                break
            found = self._anneal(setups, self._draw_polish(setups, moves), rest)
            if found[0] <= cost:
                cost, setups = found
                if self._offer_seconds < self._settings.slow_offer:
                    self._offer_if_better(cost, setups)
        self._offer_if_better(cost, setups)

    def _draw_polish(self, setups: Flags, most_moves: int) -> Cooling:
        """A cold run on a few periods, more often on those in which the guide is in doubt."""
        settings = self._settings
        attention = np.sqrt(self._restarts.guide.doubt)
        periods = len(attention)
        width = min(periods, int(self._random.integers(*settings.polish_periods, endpoint=True)))
        centre = self._random.choice(periods, p=attention / attention.sum())
        first = int(np.clip(centre - self._random.integers(width), 0, periods - width))
        moves = int(settings.polish_moves * (5 + setups.sum() * width / periods))
        return Cooling(
            window=(first, first + width),
            moves=min(most_moves, moves),
            heat=log_uniform(self._random, *settings.polish_heat),
            overtime=settings.polish_penalty_factor * self._restarts.penalty,
        )
