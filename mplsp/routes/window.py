"""The network of a few periods, when all that the other periods supply is fixed.

Its demands are the parts of the real demands that those periods serve now, or leave unserved. It
has no stocks. Any plan for it, together with the fixed supplies, is a plan for the whole problem.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from mplsp.instance import Floats
from mplsp.plan import Plan
from mplsp.routes.graph import Supplies, joined
from mplsp.routes.network import Lists
from mplsp.routes.slots import Indices, Ints


class Window:
    """It stands in for the lists when flows are solved. Its network has no ``least``.

    Attributes
    ----------
    slots
        Its part of the whole network's slots.
    item
        Each demand's item, without the filler's.
    """

    def __init__(self, lists: Lists, supplies: Supplies, periods: range) -> None:
        whole = lists.network
        lines = len(whole.lines)
        last_resort = len(lists.sources) - 1
        slots = np.arange(periods.start * lines, periods.stop * lines)
        self.slots = slice(slots[0], slots[-1] + 1)
        self._lists = lists
        self._sources = np.append(slots, last_resort)

        is_unserved = supplies.source == last_resort
        is_free = np.isin(supplies.source, slots)
        is_free |= is_unserved & np.isin(lists.period[supplies.target], periods)
        self._fixed = Supplies._make(column[~is_free] for column in supplies)
        targets, position = np.unique(supplies.target[is_free], return_inverse=True)
        demand = np.bincount(position, supplies.quantity[is_free]).astype(float)
        self.item = lists.item[targets]
        if len(whole.demand) > len(lists.item):  # the filler has a demand for each slot
            fillers = len(lists.item) + slots
            targets = np.append(targets, fillers)
            demand = np.append(demand, whole.demand[fillers])
        self._targets = targets

        first_demand = self._renumbered(whole.first_demand)
        row, self._routes = _cut_table(whole.row[:, self._sources], targets, first_demand)
        self.network = whole._replace(
            demand=demand,
            first_demand=first_demand,
            cost=whole.cost[self._routes],
            row=row,
            first=self._renumbered(whole.first[:, self._sources]),
            end=self._renumbered(whole.end[:, self._sources]),
            least=whole.least[:, :0],
            setup_cost=whole.setup_cost[:, self.slots].copy(),
            setup_time=whole.setup_time[:, self.slots].copy(),
            unit_time=whole.unit_time[:, self.slots].copy(),
            capacity=whole.capacity[self.slots].copy(),
            stock=whole.stock[:, :0],
            keeping=whole.keeping[:, :0],
            fixed_cost=0.0,
        )

    @property
    def sources(self) -> Ints:
        """Each source's number in the graph."""
        return self._lists.sources[self._sources]

    @cached_property
    def cost_without_ties(self) -> Floats:
        return self._lists.cost_without_ties[self._routes]

    def in_whole(self, supplies: Supplies) -> Supplies:
        """These supplies and the fixed ones, numbered as in the whole network."""
        item, source, demand, quantity = supplies
        renumbered = Supplies(item, self._sources[source], self._targets[demand], quantity)
        return joined(self._fixed, renumbered)

    def plan(self, supplies: Supplies) -> Plan:
        return self._lists.plan(self.in_whole(supplies))

    def _renumbered(self, demands: Indices) -> Indices:
        """For each demand of the whole network, the window's first that is not before it."""
        return np.ascontiguousarray(np.searchsorted(self._targets, demands), np.uint32)


def _cut_table(whole_row: Indices, targets: Ints, first_demand: Indices) -> tuple[Indices, Ints]:
    """The rows of a table of costs for some demands, and where each entry is in the whole table.

    Sources that share a row there, as those that can serve nothing do, share it here too.
    """
    row = np.zeros(whole_row.shape, np.uint32)
    routes = []
    size = 0
    for item, (first, end) in enumerate(pairwise(first_demand.tolist())):
        distinct, own = np.unique(whole_row[item], return_inverse=True)
        row[item] = size - first + own * (end - first)
        routes.append(np.add.outer(distinct, targets[first:end]).ravel())
        size += len(routes[-1])
    return row, np.concatenate(routes)
