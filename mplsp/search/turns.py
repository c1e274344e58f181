"""The methods that share the rest of the time, and how much of it each gets.

They know each other's plans and bounds through the search's incumbent. The annealing's rounds grow
longer as it goes on, and set the pace: another member's turn is measured by the last round.
"""

import math
import threading
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from mplsp._support.deadline import Deadline
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.search.branch_and_bound import BranchAndBound
from mplsp.search.context import Search
from mplsp.search.multistart import MultiStart, Restarts
from mplsp.search.solver_turns import SolverTurns
from mplsp.search.trees import Trees


class Member(Protocol):
    """A method that can work for a while, and later go on from there."""

    name: str

    def has_work(self) -> bool: ...

    def take_turn(self) -> None:
        """Offer the search what is found, and return soon once its deadline has passed."""


def improve_in_turns(
    search: Search,
    relaxation: FacilityRelaxation,
    root: Ascent,
    restarts: Restarts,
    has_identical_machines: bool,
    heuristics: list[Member],
    solver: SolverTurns,
    seeds: Iterator[int],
) -> None:
    """Every thread anneals on its own, and all share one tree. The first does all else."""
    own = AnnealingTurns(search, MultiStart(search, relaxation, restarts, next(seeds)), solver)
    others = [
        AnnealingTurns(search, MultiStart(search, relaxation, restarts, next(seeds)))
        for _ in range(search.settings.threads - 1)
    ]
    trees = _plant_tree(search, relaxation, root)
    threads = [_start_thread(search, annealing, trees) for annealing in others]

    members: list[Member] = [own, *heuristics, solver]
    if trees is not None:
        is_small = _is_small_enough_for_cardinalities(search, relaxation)
        is_favoured = is_small and (has_identical_machines or _must_buy(search, own))
        has_one_line = len(relaxation.network.lines) == 1
        if is_favoured or (is_small and has_one_line):
            solver.is_second_choice = search.incumbent.buys_stock
            if tree := _plant_with_cardinalities(search, relaxation, root):
                trees.add_cardinalities(tree, is_favoured)
        members.append(BranchingTurns(search, trees, own, solver))
    take_turns(search, members)
    for thread in threads:
        thread.join()


def take_turns(search: Search, members: list[Member]) -> None:
    """Go round the members until the deadline. One that crashes again and again is left out."""
    crashes_left = dict.fromkeys(members, search.settings.turns.most_crashes)
    while working := [member for member in members if crashes_left[member] and member.has_work()]:
        for member in working:
            if search.deadline.has_passed():
                return
            crashes_left[member] -= 1
            with search.step(member.name):
                member.take_turn()
                crashes_left[member] += 1


class Round(NamedTuple):
    """What a round of annealing took, and whether its best plan is probably optimal."""

    moves: int
    seconds: float
    is_stale: bool


class AnnealingTurns:
    """A turn is one round: a restart, and polishing. A rival that competes keeps it short.

    Attributes
    ----------
    last_round
        None if that round crashed.
    """

    name = "annealing"

    def __init__(
        self, search: Search, multistart: MultiStart, rival: SolverTurns | None = None
    ) -> None:
        self._search = search
        self._multistart = multistart
        self.last_round: Round | None = None
        self._rival = rival

    def has_work(self) -> bool:
        return True

    def take_turn(self) -> None:
        multistart = self._multistart
        moves = multistart.moves
        clock = self._search.deadline.rest()
        self.last_round = None
        deadline = self._search.deadline
        if self._rival is not None and (self._rival.competes() or self._rival.is_small()):
            seconds = self._search.settings.turns.contested_share * deadline.seconds
            deadline = deadline.within(min(seconds, deadline.seconds_left))
        multistart.run_round(deadline)
        if self._rival is not None:
            self._rival.allow(multistart.moves - moves)
        # A tree gains little on a long horizon, so the work in windows earns it no time.
        part = 1 / (1 + multistart.windows_share())
        moves = int(part * (multistart.moves - moves))
        self.last_round = Round(moves, part * clock.elapsed, multistart.is_stale)


class BranchingTurns:
    """A turn is measured by the annealing's last round, and by how well the trees pay."""

    name = "branching"

    def __init__(
        self,
        search: Search,
        trees: Trees,
        annealing: AnnealingTurns,
        rival: SolverTurns | None = None,
    ) -> None:
        self._rival = rival
        self._search = search
        self._settings = search.settings.turns
        self._trees = trees
        self._annealing = annealing
        self._seconds = 0.0

    def has_work(self) -> bool:
        return self._trees.can_branch

    def take_turn(self) -> None:
        trees = self._trees
        # Without a round to go by, the work doubles from turn to turn.
        last_round = self._annealing.last_round or Round(1 + trees.work, math.inf, False)
        share = self._share(last_round)
        enough = trees.work + share * last_round.moves
        deadline = self._search.deadline
        if not trees.favours_cardinalities:  # that tree then repays all its time
            unhurried = self._settings.unhurried * deadline.seconds - deadline.elapsed
            usual = self._settings.overrun * share * last_round.seconds
            deadline = deadline.within(max(usual, unhurried))
        clock = Deadline()
        bound = self._lower_bound()
        while trees.work < enough and not deadline.has_passed() and trees.can_branch:
            trees.branch()
        self._seconds += clock.elapsed
        if self._rival is not None:
            pace = (self._lower_bound() - bound) / max(clock.elapsed, 1e-9)
            self._rival.tree_pace = 0 if self._is_outdone() else pace

    def _lower_bound(self) -> float:
        return min(self._trees.lower_bound, self._search.incumbent.cost)

    def _is_outdone(self) -> bool:
        """Whether the trees will stay far behind another bound, with half of the time left."""
        settings = self._settings
        if self._trees.work < settings.tree_trial:
            return False
        incumbent = self._search.incumbent
        growth = 1 + max(self._search.deadline.seconds_left, 0) / max(2 * self._seconds, 1e-9)
        bound = min(self._trees.expected_bound(min(growth, settings.foresight)), incumbent.cost)
        return incumbent.lower_bound - bound > settings.outdone * (incumbent.cost - bound)

    def _share(self, last_round: Round) -> float:
        """The work for the trees, as a multiple of the annealing's."""
        settings = self._settings
        factor = settings.stale_factor if last_round.is_stale else 1
        if self._trees.favours_cardinalities:  # they pay late: once the LP bound passes the root's
            return factor
        if self._is_outdone():
            return factor * settings.unpaid_share**2
        return factor * (1 if self._trees.leader.pays else settings.unpaid_share)


def _plant_tree(search: Search, relaxation: FacilityRelaxation, root: Ascent) -> Trees | None:
    """None if a branching would take too long, or if planting crashes."""
    settings = search.settings.turns
    pace = root.history.seconds.iloc[-1] / root.iterations
    slowest = max(settings.quick_iteration, settings.iteration_share * search.deadline.seconds_left)
    if pace <= slowest:
        with search.step("the tree"):
            return Trees(BranchAndBound(search, relaxation, root), settings)
    return None


def _is_small_enough_for_cardinalities(search: Search, relaxation: FacilityRelaxation) -> bool:
    settings = search.settings.turns
    return (
        relaxation.lists.possible.size <= settings.most_setups_for_cardinality
        and len(relaxation.network.cost) <= settings.most_routes_for_cardinality
    )


def _plant_with_cardinalities(
    search: Search, relaxation: FacilityRelaxation, root: Ascent
) -> BranchAndBound | None:
    """None if its first linear program takes so long that few branchings would follow."""
    deadline = search.deadline
    if not search.incumbent.buys_stock:  # otherwise that program alone raises the bound far
        deadline = deadline.share(search.settings.turns.planting_share)
    with search.step("the tree with cardinalities"):
        tree = BranchAndBound(search, relaxation, root, cardinality=True, root_deadline=deadline)
        deadline.check()
        return tree
    return None


def _start_thread(
    search: Search, annealing: AnnealingTurns, trees: Trees | None
) -> threading.Thread:
    members: list[Member] = [annealing]
    if trees is not None:
        members.append(BranchingTurns(search, trees.for_another_thread(), annealing))

    def work() -> None:
        with search.step("a further thread"):
            take_turns(search, members)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def _must_buy(search: Search, annealing: AnnealingTurns) -> bool:
    """Whether the plan buys stock, also after a round with the root's advice."""
    if search.incumbent.buys_stock:
        with search.step(annealing.name):
            annealing.take_turn()
    return search.incumbent.buys_stock
