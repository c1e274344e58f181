"""The cheapest flows for fixed setups: a linear program that is solved again in microseconds."""

import math
from collections.abc import Callable

import numpy as np

from mplsp.heuristics.flows.changes import dual_bound, load, recount, try_change
from mplsp.heuristics.flows.simplex import empty_scratch, reoptimise
from mplsp.heuristics.flows.state import ITEM, OVERTIME, SOURCE, STALE, TARGET, empty_flows
from mplsp.heuristics.stock import without
from mplsp.instance import Floats
from mplsp.lagrangian import FacilityRelaxation
from mplsp.plan import Plan
from mplsp.routes.graph import NOTHING, Supplies, joined
from mplsp.routes.slots import Flags
from mplsp.routes.window import Window

_PIVOTS = 500  # between two looks at the clock
_ROUNDS = 20  # of so many pivots, and more for a large problem
_NEAR = 0.2  # changed setups for each slot; more take as many pivots as starting afresh
_IDLE_PIVOTS = 100  # that gain nothing, and more for a large problem, show that ties must go


class Allocation:
    """Assigns demands to open setups, stock or the last resort, at least cost.

    The stocks of the items in ``from_stock`` serve just those demands. Solving is given up once
    ``stopped`` returns True. A ``surcharge`` by ``[item, slot]`` is added to the setup costs.
    """

    def __init__(
        self,
        relaxation: FacilityRelaxation | Window,
        from_stock: Supplies = NOTHING,
        stopped: Callable[[], bool] = lambda: False,
        surcharge: Floats | float = 0.0,
    ) -> None:
        self._lists = relaxation if isinstance(relaxation, Window) else relaxation.lists
        self._from_stock = from_stock
        self._stopped = stopped
        network = without(relaxation.network, from_stock)
        self.flows = empty_flows(network._replace(setup_cost=network.setup_cost.copy()))
        self.add_surcharge(surcharge)
        self._true_cost = self.flows.cost
        self.scratch = empty_scratch(self.flows)

    def add_surcharge(self, surcharge: Floats | float) -> None:
        self.flows.setup_cost[: len(self.flows.is_open)] += surcharge

    def solve(self, setups: Flags, overtime_price: Floats | float = math.inf) -> float:
        """Return the cost with the setups ``[item, slot]``, or infinity if solving is given up.

        A finite price of overtime is a penalty, at which a slot may violate its capacity.
        """
        if setups.shape != self.flows.is_open.shape:  # they include plants that make nothing
            setups = setups[:, self._lists.sources[: self.flows.is_open.shape[1]]]
        self.flows.overtime_price[: setups.shape[1]] = overtime_price
        load(self.flows, np.ascontiguousarray(setups))
        return self.refresh()

    def move_to(self, setups: Flags, overtime_price: Floats | float = math.inf) -> float:
        """As `solve`, but from the last solution if that is near.

        The price of overtime then falls no lower than what a slot's time is worth in that solution.
        """
        flows = self.flows
        slots = self.flows.is_open.shape[1]
        if not flows.source_count.all() or setups.shape != flows.is_open.shape:
            return self.solve(setups, overtime_price)
        change = np.argwhere(setups != flows.is_open).astype(np.uint32, order="C")
        if len(change) > _NEAR * slots:
            return self.solve(setups, overtime_price)
        price = flows.basis.price
        links = flows.basis.links
        flows.overtime_price[:slots] = np.maximum(overtime_price, price[:slots])
        (columns,) = np.nonzero(links[:, ITEM] == OVERTIME)
        rows = links[columns, SOURCE]
        links[columns[price[rows] < flows.overtime_price[rows]], ITEM] = STALE
        if len(change) and try_change(flows, self.scratch, change, len(change), 1e300) == math.inf:
            return self.solve(setups, overtime_price)
        return self.refresh()

    def refresh(self) -> float:
        """Clear the rounding errors that many changes leave, and return the cost."""
        idle = 0
        cost = recount(self.flows)
        demands = len(self.flows.demand)
        for _ in range(_ROUNDS + demands // 20):
            rise, stalled = reoptimise(self.flows, self.scratch, math.inf, _PIVOTS, False)
            if rise == 0:
                return cost
            if rise == math.inf and self._stopped():
                break
            idle += stalled
            if idle > _IDLE_PIVOTS + demands // 100 and self.flows.cost is self._true_cost:
                self.flows = self.flows._replace(cost=self._lists.cost_without_ties)
                load(self.flows, self.flows.is_open.copy())
            cost = recount(self.flows)
        return math.inf

    def overloaded(self) -> Flags:
        """Which slots use overtime."""
        self.refresh()
        links = self.flows.basis.links
        slots = np.zeros(self.flows.is_open.shape[1], bool)
        slots[links[(links[:, ITEM] == OVERTIME) & (self.flows.amount > 0), SOURCE]] = True
        return slots

    def lower_bound(self) -> float:
        """A proved bound on the cost with the present setups; the cost itself after a solve."""
        return dual_bound(self.flows._replace(cost=self._true_cost))

    def plan(self) -> Plan:
        """The plan of the last solve or refresh."""
        return self._lists.plan(self.supplies())

    def from_stock(self) -> Supplies:
        """What the stocks serve in that plan."""
        supplies = self.supplies()
        slots = self.flows.is_open.shape[1]
        is_stock = (slots <= supplies.source) & (supplies.source < self.flows.place[-1])
        return Supplies._make(column[is_stock] for column in supplies)

    def supplies(self) -> Supplies:
        """What each source serves in that plan."""
        flows = self.flows
        links = self.flows.basis.links
        item_of = self._lists.item
        demand = flows.demand[: len(item_of)]  # without the filler
        real = (links[:, ITEM] >= 0) & (links[:, TARGET] < len(demand))
        target, source = links[real][:, [TARGET, SOURCE]].T
        diverted = np.minimum(flows.amount[real], demand[target])
        diverted[diverted < 1e-12 * demand[target]] = 0
        kept = demand.copy()
        np.subtract.at(kept, target, diverted)
        (keyed,) = np.nonzero(kept > 1e-12 * demand)
        places = flows.place.astype(np.int64)
        return joined(
            Supplies(item_of[target], places[source], target, diverted),
            Supplies(item_of[keyed], places[flows.key[keyed]], keyed, kept[keyed]),
            self._from_stock,
        )
