"""Best-first branch and bound under the Lagrangian bound."""

from copy import copy

import numpy as np

from mplsp._support.deadline import Deadline
from mplsp.heuristics.flows import Allocation
from mplsp.heuristics.stock import too_many_stocks
from mplsp.instance import Floats
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.search.context import Search
from mplsp.search.nodes import ByLinearProgram, ByVolume, Node
from mplsp.search.open_nodes import OpenNodes
from mplsp.search.pseudocosts import PseudoCosts


class BranchAndBound:
    """It branches on single setups, and with ``cardinality`` also on how many setups there are.

    That takes a linear program, which is left unsolved at the root once ``root_deadline`` passes.
    """

    def __init__(
        self,
        search: Search,
        relaxation: FacilityRelaxation,
        root: Ascent,
        cardinality: bool = False,
        root_deadline: Deadline | None = None,
    ) -> None:
        self._search = search
        self._settings = search.settings.tree
        self._relaxation = relaxation
        self._root = root
        self._cardinality = cardinality
        self._allocation = self._new_allocation()
        self._rounds_every_node = not too_many_stocks(relaxation.network)
        self._bounding = (
            ByLinearProgram(search, relaxation, root, root_deadline)
            if cardinality
            else ByVolume(search, relaxation, root)
        )
        decisions = self._bounding.root.decisions.size
        instance = relaxation.instance
        # Where stock must be bought, a setup's time is worth thousands of times its cost.
        time_worth = instance.setup_time * relaxation.evaluate(root.prices).capacity_prices
        worth = relaxation.lists.by_slot(instance.setup_cost + time_worth)
        self._pseudo_costs = PseudoCosts(worth, decisions, self._settings.least_move)
        self._node_bytes = (30 if cardinality else 8) * decisions + 700
        self._progress = [root.lower_bound]
        self._restart()
        search.offer_bound(min(self.lower_bound, search.incumbent.cost))

    def _new_allocation(self) -> Allocation:
        return Allocation(self._relaxation, stopped=self._search.deadline.has_passed)

    def _restart(self) -> None:
        self._open_nodes = OpenNodes()
        self._branched_for_shortage = False
        self._keep(self._bounding.root)

    def for_another_thread(self) -> "BranchAndBound":
        """The same tree, with means of its own to bound nodes. Not with cardinality branching."""
        other = copy(self)
        other._allocation = self._new_allocation()
        other._bounding = ByVolume(self._search, self._relaxation, self._root)
        return other

    @property
    def lower_bound(self) -> float:
        return self._open_nodes.lower_bound

    @property
    def nodes(self) -> int:
        return self._open_nodes.added

    @property
    def can_branch(self) -> bool:
        return 0 < len(self._open_nodes) * self._node_bytes < self._settings.memory

    @property
    def work(self) -> int:
        """The annealing's moves that would have taken about as long as this thread's nodes."""
        return self._bounding.work

    @property
    def pays(self) -> bool:
        """Whether the later three quarters of the branchings closed a fair share of the gap."""
        earlier = self._progress[len(self._progress) // 4]
        gained = self._progress[-1] - earlier
        gap = self._search.incumbent.cost - earlier
        return len(self._progress) < 10 or gained > self._settings.paying * gap

    def branch(self) -> None:
        """Branch on the open node with the least bound, if there is one."""
        search = self._search
        incumbent = search.incumbent
        if self._branched_for_shortage and not incumbent.buys_stock:
            self._restart()  # there was no shortage, so that branching only doubled the work
        if (node := self._open_nodes.take()) is None:
            return
        shortage = self._earliest_fractional(node)
        self._branched_for_shortage |= bool(shortage)
        for child in self._children(node, shortage):
            if child.bound >= incumbent.cutoff or search.deadline.has_passed():
                self._open_nodes.prune(child.bound)
            else:
                self._keep(child)
        self._open_nodes.release(node)
        bound = min(self.lower_bound, incumbent.cost)
        search.offer_bound(bound)
        self._progress.append(bound)

    def _children(self, node: Node, candidates: list[int]) -> list[Node]:
        """Strong branching: of the candidates' pairs, that with the greatest product of gains."""
        bounding = self._bounding
        incumbent = self._search.incumbent
        floors, fractions = _floors_and_fractions(node)
        gap = incumbent.cost - min(node.value, node.bound)
        tried = []
        ranked = self._pseudo_costs.candidates(node.limits, fractions, bounding.strong_branching)
        for decision in candidates or ranked:
            children = []
            product = 1.0
            for up in (False, True):
                child = bounding.child(node, decision, floors[decision], up)
                children.append(child)
                gain = max(min(child.value - node.value, gap), self._settings.least_gain * gap)
                self._pseudo_costs.record(decision, int(up), fractions[decision], gain)
                product *= gain
            prunes = any(child.bound >= incumbent.cutoff for child in children)
            if self._search.deadline.has_passed() or prunes:
                return children
            tried.append((product, children))
        return max(tried, key=lambda trial: trial[0])[1]

    def _earliest_fractional(self, node: Node) -> list[int]:
        """A shortage is settled from the first period on, though no one branching seems to gain."""
        if not (self._cardinality and self._search.incumbent.buys_stock):
            return []
        lists = self._relaxation.lists
        _, fractions = _floors_and_fractions(node)
        is_free = node.limits[0] < node.limits[1]  # an unsolved node has its parent's fractions
        doubt = (np.minimum(fractions, 1 - fractions) * is_free)[: lists.possible.size]
        period = np.arange(doubt.size) % lists.possible.shape[1] // len(lists.network.lines)
        level = np.bincount(lists.period, np.abs(node.prices), period.max() + 1)
        is_fractional = doubt * level[period] > self._settings.fractional * np.median(level)
        if not is_fractional.any():
            return []
        return [int(np.argmax(np.where(is_fractional, doubt - period, -np.inf)))]

    def _keep(self, node: Node) -> None:
        """Try a node's rounded setups. Then leave it open, unless they are its only ones."""
        possible = self._relaxation.lists.possible
        least, most = node.limits[:, : possible.size]
        is_leaf = (least == most).all()
        if is_leaf or self._rounds_every_node:
            rounded = (node.decisions[: least.size] > self._settings.rounding).clip(least, most)
            setups = rounded.astype(bool).reshape(possible.shape)
            self._search.offer_setups(self._allocation, setups)
        if is_leaf:
            self._open_nodes.prune(max(node.bound, self._allocation.lower_bound()))
        else:
            self._open_nodes.add(node)


def _floors_and_fractions(node: Node) -> tuple[Floats, Floats]:
    """The most that each decision could be in a down branch, and its relaxed value's excess."""
    decisions = node.decisions.astype(float)
    floors = np.floor(decisions).clip(node.limits[0], node.limits[1] - 1)
    return floors, (decisions - floors).clip(0, 1)
