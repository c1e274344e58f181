"""A node of the tree, and two ways to find its multipliers, whose Lagrangian value is its bound."""

from typing import Any, NamedTuple

import numpy as np
from highspy import HighsBasis
from numpy.typing import NDArray

from mplsp._support.deadline import Deadline
from mplsp.instance import Floats
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.lagrangian.kernel import empty_workspace
from mplsp.routes.network import Network
from mplsp.search.context import Search
from mplsp.search.linear import LinearProgram, Whole
from mplsp.search.repricing import Repricing


class Node(NamedTuple):
    """The plans whose decisions keep to limits: the setups by slot, and maybe cardinalities."""

    limits: Whole  # the least and the most of each decision
    bound: float
    value: float  # by which branchings are compared
    decisions: NDArray[Any]  # in the relaxed solution
    prices: NDArray[Any]  # by demand
    basis: HighsBasis | None = None


class _Bounding:
    """One thread's means to bound nodes.

    Attributes
    ----------
    work
        The annealing's moves that would have taken about as long as the nodes so far.
    """

    def __init__(self, search: Search, relaxation: FacilityRelaxation, root: Ascent) -> None:
        self._search = search
        self._effort = search.settings.tree.effort
        self._relaxation = relaxation
        self.work = 0
        self._shape = relaxation.lists.possible.shape
        self._workspace = empty_workspace(self._shape[0], len(relaxation.rows))
        fixed, setups = (
            relaxation.lists.by_slot(x).ravel() for x in (relaxation.fixed, root.setups)
        )
        limits = np.array([fixed > 0, fixed >= 0], np.int8)
        prices = root.prices.ravel()
        self.root = Node(
            limits, root.lower_bound, root.lower_bound, setups, prices[relaxation.rows]
        )

    def _fixed(self, limits: Whole) -> NDArray[np.int8]:
        least, most = limits[:, : np.prod(self._shape)]
        return (least + most - 1).astype(np.int8).reshape(self._shape)

    def _value(self, network: Network, limits: Whole, prices: Floats) -> float:
        return self._relaxation.value(network, self._fixed(limits), prices, self._workspace)


class ByVolume(_Bounding):
    """A few iterations of the volume algorithm, from the parent's multipliers."""

    def __init__(self, search: Search, relaxation: FacilityRelaxation, root: Ascent) -> None:
        super().__init__(search, relaxation, root)
        self.strong_branching = search.settings.tree.by_volume
        self._repricing = Repricing(relaxation, search.settings.repricing)

    def child(self, parent: Node, setup: int, floor: int, up: bool) -> Node:
        """The parent's plans in which a setup is at most the floor, or with ``up`` above it."""
        incumbent = self._search.incumbent
        limits = _narrowed(parent.limits, setup, floor, up)
        start = (parent.prices, parent.decisions)
        gap = incumbent.cost - self.root.bound
        prices, setups, iterations = self._repricing.run(
            self._fixed(limits), setup, start, gap, incumbent.cutoff
        )
        effort = self._effort
        each = effort.iteration + int(effort.iteration_per_demand * prices.size)
        self.work += (iterations + effort.start) * each
        bound = max(self._value(self._relaxation.network, limits, prices), parent.bound)
        # These are only a place to start, so less memory will do.
        return Node(limits, bound, bound, setups.astype(np.float16), prices.astype(np.float32))


class ByLinearProgram(_Bounding):
    """The linear program's dual values, also those of its limits on cardinalities."""

    def __init__(
        self,
        search: Search,
        relaxation: FacilityRelaxation,
        root: Ascent,
        root_deadline: Deadline | None = None,
    ) -> None:
        super().__init__(search, relaxation, root)
        self.strong_branching = search.settings.tree.by_linear_program
        self._program = LinearProgram(relaxation, root.prices)
        known = np.vstack([self.root.limits, self.root.decisions])
        known = np.hstack([known, known @ self._program.members.T])
        unsolved = self.root._replace(decisions=known[2])
        limits = known[:2].astype(np.int16)
        self.root = self._solved(unsolved, limits, root_deadline or search.deadline)

    def child(self, parent: Node, decision: int, floor: int, up: bool) -> Node:
        limits = _narrowed(parent.limits, decision, floor, up)
        return self._solved(parent, limits, self._search.deadline)

    def _solved(self, parent: Node, limits: Whole, deadline: Deadline) -> Node:
        network = self._relaxation.network
        program = self._program
        node = parent._replace(limits=limits)
        before = program.effort
        if advice := program.advise(limits, parent.basis, deadline):
            value, decisions, prices, cardinality_prices, basis = advice
            node = Node(limits, parent.bound, value, decisions, prices, basis)
            # A setup earns its cardinalities' dual values, and a plan owes at least their limits'.
            earned = (cardinality_prices @ program.members).reshape(self._shape)
            setup_cost = network.setup_cost.copy()
            setup_cost[: len(earned)] -= earned
            owed = float((cardinality_prices * limits[:, earned.size :]).min(axis=0).sum())
            network = network._replace(setup_cost=setup_cost, fixed_cost=network.fixed_cost + owed)
        self.work += self._effort.solve + (program.effort - before) // self._effort.pivots
        return node._replace(bound=max(node.bound, self._value(network, limits, node.prices)))


def _narrowed(limits: Whole, decision: int, floor: int, up: bool) -> Whole:
    limits = limits.copy()
    limits[int(not up), decision] = floor + up
    return limits
