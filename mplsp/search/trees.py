"""The trees of one thread, and which of them branches next."""

import math
from bisect import bisect_right

from mplsp.search.branch_and_bound import BranchAndBound
from mplsp.search.settings import TurnSettings


class Trees:
    """A tree that branches on single setups, and perhaps one that branches on cardinalities too.

    Either can be ten times as fast as the other. So most of the work goes to the one that had the
    higher bound after equal time, and the other keeps enough to overtake it.

    Attributes
    ----------
    favours_cardinalities
        Whether that tree is known to win in the end, though it starts slowly.
    """

    def __init__(self, on_setups: BranchAndBound, settings: TurnSettings) -> None:
        self._settings = settings
        self._on_setups = on_setups
        self._on_cardinalities: BranchAndBound | None = None
        self._histories: dict[BranchAndBound, list[tuple[int, float]]] = {}  # work, and the bound
        self.favours_cardinalities = False
        self._watch(on_setups)

    def add_cardinalities(self, tree: BranchAndBound, is_favoured: bool) -> None:
        self._on_cardinalities = tree
        self.favours_cardinalities = is_favoured
        self._watch(tree)

    def for_another_thread(self) -> "Trees":
        return Trees(self._on_setups.for_another_thread(), self._settings)

    @property
    def lower_bound(self) -> float:
        return max(tree.lower_bound for tree in self._histories)

    @property
    def work(self) -> int:
        return sum(tree.work for tree in self._histories)

    @property
    def can_branch(self) -> bool:
        return any(tree.can_branch for tree in self._histories)

    @property
    def leader(self) -> BranchAndBound:
        on_setups = self._on_setups
        on_cardinalities = self._on_cardinalities
        if on_cardinalities is None:
            return on_setups
        if self.favours_cardinalities:
            return on_cardinalities
        slowness = self._settings.cardinality_slowness
        work = min(on_setups.work, slowness * on_cardinalities.work)
        bound = self._bound_after(on_cardinalities, work / slowness)
        return on_cardinalities if bound > self._bound_after(on_setups, work) else on_setups

    def expected_bound(self, growth: float) -> float:
        """After so many times the work so far. Each doubling of the work gains about as much."""
        tree = self.leader
        gain = self._bound_after(tree, tree.work) - self._bound_after(tree, tree.work / growth)
        return self.lower_bound + gain

    def branch(self) -> None:
        """In the tree that is furthest behind its share of the work."""
        weights = {self._on_setups: 1.0}
        if self._on_cardinalities is not None:
            ahead, behind = self._settings.cardinality_weights
            weights[self._on_cardinalities] = behind if self.leader is self._on_setups else ahead
        if growing := [tree for tree in weights if tree.can_branch]:
            tree = min(growing, key=lambda tree: tree.work / weights[tree])
            tree.branch()
            self._histories[tree].append((tree.work, tree.lower_bound))

    def _watch(self, tree: BranchAndBound) -> None:
        self._histories[tree] = [(0, tree.lower_bound)]

    def _bound_after(self, tree: BranchAndBound, work: float) -> float:
        history = self._histories[tree]
        _, bound = history[bisect_right(history, (work, math.inf)) - 1]
        return bound
