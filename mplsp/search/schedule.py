"""What the search does, and in which order.

Work is counted in moves, iterations and nodes unless the time limit presses. A run on one thread
that reaches its gap well before the limit is therefore repeatable.
"""

from collections.abc import Iterator
from contextlib import ExitStack, closing

import numpy as np

from mplsp.heuristics.totals import has_cheap_storage, totals_of
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.routes.slots import Ints
from mplsp.search import aggregation
from mplsp.search.context import Search
from mplsp.search.first_steps import find_first_bound, find_first_plan
from mplsp.search.fix_and_optimize import FixAndOptimize
from mplsp.search.multistart import Restarts, restarts_from
from mplsp.search.pilot_turns import PilotTurns
from mplsp.search.root import bound_root, relax, try_root
from mplsp.search.solver_turns import SolverTurns
from mplsp.search.store import Incumbent
from mplsp.search.turns import Member, improve_in_turns


def run(
    search: Search, relaxation: FacilityRelaxation, seed: int, may_aggregate: bool = True
) -> Ascent:
    """Algorithm 10.2 of the book. Plans and bounds go to the search; the root's ascent returns."""
    seeds = _seeds(seed)
    with ExitStack() as cleanup:
        cleanup.callback(relaxation.end_threads)
        # 1. A first bound and a first plan.
        totals = totals_of(relaxation.lists)
        first = find_first_bound(search, relaxation, has_cheap_storage(totals))
        solver = cleanup.enter_context(closing(SolverTurns(search, relaxation, first)))
        pilot = PilotTurns(search, relaxation, totals, first.restarts, seed)
        with search.step("the first plan"):
            find_first_plan(search, relaxation, first, pilot, next(seeds))
        if first.linear_leads and solver.wants_head_start() and not search.deadline.has_passed():
            with search.step(solver.name):
                solver.take_head_start()
        groups = _identical_machines(search, relaxation) if may_aggregate else []
        restarts = first.restarts
        root, root_can_gain = try_root(search, relaxation, first)

        if root_can_gain and not search.deadline.has_passed():
            # 2. The problem in which identical machines are one.
            aggregated = None
            if groups:
                with search.step("aggregation"):
                    aggregated = _search_aggregated(search, relaxation, groups, next(seeds))
            # 3. The root bound.
            with search.step("the root bound"):
                root = bound_root(search, relaxation, first, aggregated is not None)
                restarts = restarts_from(search, relaxation, root)
            restarts = aggregated or restarts
        relaxation.end_threads()  # from here on, each thread has work of its own

        # 4 to 6. The heuristics, branch and cut, and branching, in turn.
        if not search.deadline.has_passed():
            solver.wait()
            heuristics: list[Member] = [pilot]
            if first.fills_lines or (first.linear_leads and _has_long_horizon(search)):
                heuristics.append(FixAndOptimize(search, relaxation, seed))
            improve_in_turns(
                search, relaxation, root, restarts, bool(groups), heuristics, solver, seeds
            )
        return root


def _has_long_horizon(search: Search) -> bool:
    return search.incumbent.instance.shape[2] >= search.settings.time_windows.least_periods


def _identical_machines(search: Search, relaxation: FacilityRelaxation) -> list[Ints]:
    setups = search.incumbent.plan.setups.sum(axis=(1, 2))
    return aggregation.identical_machines(relaxation.lists, setups, search.settings.aggregation)


def _search_aggregated(
    search: Search, relaxation: FacilityRelaxation, groups: list[Ints], seed: int
) -> Restarts | None:
    """Offer the aggregated problem's bounds, and return its advice for the annealing, if any."""
    settings = search.settings.aggregation
    graph = relaxation.lists.graph
    deadline = search.deadline.share(settings.share)
    incumbent = Incumbent(aggregation.aggregated(graph.rest, groups), settings.gap)

    def is_useless() -> bool:
        return incumbent.cost + graph.firm_cost < settings.useless * search.incumbent.lower_bound

    inner = Search(
        incumbent,
        deadline.until(is_useless),
        search.settings,
        search.log,
        on_bound=lambda bound: search.offer_bound(bound + graph.firm_cost),
        label=f"{search.label}aggregated: ",
    )
    inner_relaxation = relax(inner)
    root = run(inner, inner_relaxation, seed, may_aggregate=False)
    if is_useless():
        return None
    time_prices = inner_relaxation.evaluate(root.prices).capacity_prices
    return aggregation.restarts(
        relaxation, groups, root, time_prices, incumbent.plan, search.settings
    )


def _seeds(seed: int) -> Iterator[int]:
    random = np.random.default_rng(seed)
    while True:
        yield int(random.integers(2**31))
