"""How much time HiGHS's branch and cut gets, beside the annealing and the trees.

Its bound starts far behind and climbs ever more slowly. So it is judged by what it has gained in
the last third of its work, from either end of the gap.
"""

import math
from bisect import bisect_right
from collections.abc import Callable

from mplsp._support.deadline import Deadline
from mplsp.lagrangian import FacilityRelaxation
from mplsp.search.branch_and_cut import BranchAndCut
from mplsp.search.compact import columns_of
from mplsp.search.context import Search
from mplsp.search.root import FirstBound


class SolverTurns:
    """A member of the search. Its first turn builds the program. Call `close` in the end.

    Attributes
    ----------
    is_second_choice
        Whether another member is known to do better in the end, though it starts slowly.
    tree_pace
        By how much a second our tree raised its bound in its last turn, if that bound is close.
    """

    name = "branch and cut"

    def __init__(self, search: Search, relaxation: FacilityRelaxation, first: FirstBound) -> None:
        self._search = search
        self._settings = search.settings.branch_and_cut
        self._relaxation = relaxation
        self._columns = columns_of(relaxation.lists)
        self._is_wanted = self._columns <= self._most_columns(first)
        self._solver: BranchAndCut | None = None
        self._cuts = first.cuts
        self.is_second_choice = False
        self.tree_pace = 0.0
        self._others_pace = 0.0
        self._work_allowed = 0.0
        self._seconds_allowed = self._settings.trial * search.deadline.seconds
        self._seconds = 0.0
        self._saved = 0.0  # by its plans
        self._gains: list[tuple[float, float]] = []  # its work, and its bound plus the savings
        self._others: list[tuple[float, float]] = [(0, 0)]  # their seconds and gains so far
        self.wait()

    def has_work(self) -> bool:
        return self._is_wanted and (self._solver is None or self._solver.can_run)

    def competes(self) -> bool:
        return self.has_work() and not self.is_second_choice and not self._is_outdone()

    def is_small(self) -> bool:
        return self.has_work() and self._columns <= self._settings.few_columns

    def allow(self, moves: int) -> None:
        """While only work counts, it may do as much as so many moves of the annealing."""
        self._work_allowed += moves

    def wait(self) -> None:
        """From now on, the time and the gains are the other members'."""
        self._waiting = Deadline()
        self._gap_before_waiting = self._gap()

    def wants_head_start(self) -> bool:
        """Its root node alone may end the search, and spare us a slow ascent."""
        routes = len(self._relaxation.network.cost)
        return self.has_work() and routes >= self._settings.head_start_routes

    def take_head_start(self) -> None:
        deadline = self._search.deadline.share(self._settings.head_start)
        self._run_while(lambda solver: not (solver.is_branching or deadline.has_passed()))

    def take_turn(self) -> None:
        waited = self._waiting.elapsed
        gain = self._gap_before_waiting - self._gap()
        self._others_pace = gain / max(waited, 1e-9)
        seconds, gained = self._others[-1]
        self._others.append((seconds + waited, gained + gain))
        if self._search.is_unhurried():
            if not self._is_far_behind():
                self._run_while(lambda solver: solver.work < self._work_allowed)
        else:

            def allowed() -> float:  # its share changes as it runs
                return self._seconds_allowed + self._share() * waited

            if self._seconds < allowed():
                self._run_while(lambda _: self._seconds < allowed())
            self._seconds_allowed = min(allowed(), self._seconds)
        self.wait()

    def close(self) -> None:
        if self._solver is not None:
            self._solver.close()

    def _most_columns(self, first: FirstBound) -> float:
        """On a larger program, HiGHS spends the time on a few rounds of cuts, and overruns it."""
        settings = self._settings
        items = len(self._relaxation.lists.possible)
        is_favoured = first.linear_leads or items <= settings.few_items
        in_time = settings.columns_a_second[is_favoured] * self._search.deadline.seconds
        return min(max(in_time, settings.few_columns), settings.most_columns)

    def _run_while(self, condition: Callable[[BranchAndCut], bool]) -> None:
        incumbent = self._search.incumbent
        clock = Deadline()
        seconds = self._seconds
        cost = incumbent.cost + self._saved
        solver = self._solver or BranchAndCut(self._search, self._relaxation, self._cuts)
        self._solver = solver

        def goes_on() -> bool:
            self._seconds = seconds + clock.elapsed
            self._saved = cost - incumbent.cost
            if solver.lower_bound > 0:
                self._gains.append((solver.work, solver.lower_bound + self._saved))
            return condition(solver)

        if solver.can_run and condition(solver):
            solver.run_while(goes_on)

    def _share(self) -> float:
        """Its time, as a multiple of the others'."""
        settings = self._settings
        has_stalled = self._others_have_stalled()
        if self._is_outdone():
            is_worth_a_try = has_stalled and self.is_small() and not self.is_second_choice
            return settings.when_slower if is_worth_a_try else settings.when_outdone
        if self.is_second_choice:
            return settings.when_second_choice
        if self._lag() > 0:
            return settings.when_catching_up
        pace = 3 * self._late_gain() / max(self._seconds, 1e-9)
        if pace < self.tree_pace:
            return settings.when_second_choice
        pays = pace * self._search.deadline.seconds_left > settings.paying * self._gap()
        pays |= self._gap() < settings.narrow * self._search.incumbent.cost
        pays |= has_stalled and self.is_small()
        return settings.when_faster if pays and pace >= self._others_pace else settings.when_slower

    def _is_outdone(self) -> bool:
        """Far behind, and past the trial that a small program's root node gets."""
        share, most = self._settings.small_trial
        trial = min(share * self._search.deadline.seconds, most)
        is_on_trial = self.is_small() and self._seconds < trial and not self._is_branching()
        return self._is_far_behind() and not is_on_trial

    def _is_far_behind(self) -> bool:
        """Whether its late gain, once more, would not bring it close to the best bound."""
        return self._late_gain() < self._lag()

    def _is_branching(self) -> bool:
        return self._solver is not None and self._solver.is_branching

    def _others_have_stalled(self) -> bool:
        seconds, gained = self._others[-1]
        _, gained_earlier = self._others[bisect_right(self._others, (seconds / 2, math.inf)) - 1]
        return gained - gained_earlier < self._settings.stalled * self._gap()

    def _lag(self) -> float:
        """By how much its bound fails to be close to the best."""
        incumbent = self._search.incumbent
        own = self._solver.lower_bound if self._solver else 0
        return incumbent.lower_bound - own - self._settings.close * (incumbent.cost - own)

    def _late_gain(self) -> float:
        """In the last third of its work."""
        if len(self._gains) < 3:
            return math.inf
        work, gained = self._gains[-1]
        earlier = bisect_right(self._gains, (2 / 3 * work, math.inf))
        return gained - self._gains[max(earlier - 1, 0)][1]

    def _gap(self) -> float:
        return self._search.incumbent.cost - self._search.incumbent.lower_bound
