"""Fix and optimise, as a member of the search: HiGHS chooses a few of the best plan's setups anew.

Where a few items fill whole lines, a better plan needs more changes at once than a move of the
annealing makes. Only the setups are taken from HiGHS, so its plans are checked like any other.
"""

import math

import numpy as np

from mplsp._support.deadline import Deadline
from mplsp._support.draws import log_uniform
from mplsp.heuristics.flows import Allocation
from mplsp.lagrangian import FacilityRelaxation
from mplsp.routes.slots import Flags
from mplsp.search.compact import CompactProgram, columns_of
from mplsp.search.context import Search


class FixAndOptimize:
    """A turn goes on while it gains, and a turn that gains nothing halves the next."""

    name = "fix and optimise"

    def __init__(self, search: Search, relaxation: FacilityRelaxation, seed: int) -> None:
        self._search = search
        self._settings = search.settings.fix_and_optimize
        self._relaxation = relaxation
        self._lists = relaxation.lists
        self._random = np.random.default_rng(seed)
        self._item, slot = np.nonzero(self._lists.possible)
        self._period = slot // len(relaxation.network.lines)
        self._patience = self._settings.patience * search.deadline.seconds
        self._tried_cost = math.inf
        is_small = columns_of(self._lists) <= self._settings.most_columns
        self._is_wanted = is_small and len(slot) > self._settings.free_setups

    def has_work(self) -> bool:
        return self._is_wanted

    def take_turn(self) -> None:
        search = self._search
        incumbent = search.incumbent
        is_early = search.deadline.elapsed < self._settings.waiting * search.deadline.seconds
        if is_early or incumbent.cost >= self._tried_cost:
            return
        program = CompactProgram(self._lists)
        program.set_whole(program.setups, True)
        program.suggest_options(self._settings.options)
        allocation = Allocation(self._relaxation, stopped=search.deadline.has_passed)
        first_cost = incumbent.cost
        patience = self._renew_patience()
        while not patience.has_passed():
            cost = incumbent.cost
            self._try_once(program, allocation, patience)
            if incumbent.cost < cost:
                patience = self._renew_patience()
        self._tried_cost = incumbent.cost
        if incumbent.cost == first_cost:
            self._patience /= 2

    def _renew_patience(self) -> Deadline:
        deadline = self._search.deadline
        return deadline.within(min(self._patience, deadline.seconds_left))

    def _try_once(
        self, program: CompactProgram, allocation: Allocation, deadline: Deadline
    ) -> None:
        setups = self._lists.by_slot(self._search.incumbent.plan.setups)[self._lists.possible]
        is_free = self._draw_neighbourhood()
        program.limit(program.setups, setups & ~is_free, setups | is_free)
        cost = (self._search.incumbent.cost - self._lists.network.fixed_cost) / program.money
        program.set_options(objective_bound=cost)
        program.solve(deadline)
        if program.highs.getSolution().value_valid:
            self._search.offer_setups(allocation, program.relaxed_setups() > 0.5)

    def _draw_neighbourhood(self) -> Flags:
        """Of the possible setups, those of a few items that are nearest to one period."""
        random = self._random
        size = self._settings.free_setups
        items = np.unique(self._item)
        count = round(log_uniform(random, *self._settings.items))
        chosen = random.choice(items, min(count, len(items)), replace=False)
        centre = random.choice(self._period)
        distance = np.abs(self._period - centre) + random.random(len(self._item))
        nearest_first = np.lexsort((distance, ~np.isin(self._item, chosen)))
        return np.isin(np.arange(len(self._item)), nearest_first[:size])
