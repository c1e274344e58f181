"""A sound bound and a sound plan, before anything that takes long.

No one way suits every shape of problem. So the multipliers come from the relaxation's own start,
from MPCL's linear program and, where storage is cheap, from the relaxation of cumulative capacity.
The plans come from those, from `repair`, from `fill_lines` and from the pilot method.
"""

import math
from collections.abc import Iterator

import numpy as np

from mplsp.heuristics.annealing import Cooling
from mplsp.heuristics.filling import fill_lines
from mplsp.heuristics.repair import repair
from mplsp.instance import Floats
from mplsp.lagrangian import Ascent, FacilityRelaxation, volume
from mplsp.lagrangian.cumulative import CumulativeRelaxation
from mplsp.routes.slots import Flags
from mplsp.search.compact import CompactProgram, largest_lots
from mplsp.search.context import Search
from mplsp.search.cuts import Cut
from mplsp.search.multistart import MultiStart, Restarts, restarts_from
from mplsp.search.pilot_turns import PilotTurns
from mplsp.search.root import FirstBound, ascend
from mplsp.search.settings import Budget


def find_first_bound(
    search: Search, relaxation: FacilityRelaxation, storage_is_cheap: bool
) -> FirstBound:
    settings = search.settings.first_bound
    lists = relaxation.lists
    ascent = ascend(search, relaxation, None, settings.ascent)
    search.log_step("the first bound")
    starts: list[Floats | None] = [None]
    if storage_is_cheap:
        with search.step("cumulative capacity"):
            prices = _prices_of_cumulative_capacity(search, relaxation)
            from_cumulative = ascend(search, relaxation, prices, settings.ascent)
            if from_cumulative.lower_bound > ascent.lower_bound:
                ascent = from_cumulative
                starts = [ascent.prices]

    linear = None
    cuts: list[Cut] = []
    trial_setups: list[Flags] = []
    start_value = float(relaxation.start().sum())
    full_lot_prices = _prices_of_full_lots(relaxation)
    lots_are_full = bool(full_lot_prices.sum() > settings.full_lots * start_value)
    if lots_are_full:  # a rough copy of the linear program's answer, in case that comes too late
        linear = ascend(search, relaxation, full_lot_prices, Budget(1, 0))
        linear.setups = lists.by_plant(fill_lines(lists)) * 1.0
        trial_setups.append(lists.by_slot(linear.setups) > 0)
    limits_matter = full_lot_prices.sum() > start_value
    setups_a_second = settings.setups_a_second[lots_are_full] if limits_matter else 0
    most_setups = setups_a_second * search.deadline.seconds_left
    if lists.possible.sum() <= max(most_setups, settings.small_program):
        with search.step("the linear program"):
            for solution in _rounds_of_cuts(search, relaxation, start_value):
                linear, cuts = solution

    linear_leads = False
    if linear is not None:
        trial_setups.append(lists.by_slot(linear.setups) > 1e-6)
        from_linear = ascend(search, relaxation, linear.prices, settings.ascent)
        if from_linear.lower_bound > ascent.lower_bound:
            ascent = from_linear
            starts.append(ascent.prices)
        linear_leads = linear.lower_bound >= settings.leading * ascent.lower_bound
    fills_lines = lots_are_full and linear_leads
    if linear is not None and fills_lines:  # a violation of capacity would stand in for whole lots
        restarts = restarts_from(search, relaxation, linear)._replace(penalty=math.inf)
    else:
        restarts = restarts_from(search, relaxation, ascent)
    return FirstBound(ascent, starts, linear_leads, fills_lines, cuts, trial_setups, restarts)


def _prices_of_cumulative_capacity(search: Search, relaxation: FacilityRelaxation) -> Floats:
    budget = search.settings.first_bound.cumulative
    deadline = search.deadline.share(budget.share)
    cumulative = CumulativeRelaxation(relaxation.lists)
    ascent = volume(
        cumulative,
        iterations=budget.iterations,
        time_limit=deadline.seconds,
        until=lambda _: deadline.is_cancelled(),
    )
    return relaxation.spread(cumulative.demand_prices(ascent.prices))


def _prices_of_full_lots(relaxation: FacilityRelaxation) -> Floats:
    """What each demand costs if each unit pays for its part of the largest lot that fits."""
    lists = relaxation.lists
    network = relaxation.network
    setup_cost = network.setup_cost[: len(lists.possible)]
    unit = setup_cost / largest_lots(lists).clip(1e-100) + network.least.min(axis=2)
    unit = np.where(lists.possible, unit, 1e100).min(axis=1)[lists.item]
    prices = np.minimum(unit * network.demand[: len(unit)], lists.last_resort)
    return relaxation.spread(prices)


def _rounds_of_cuts(
    search: Search, relaxation: FacilityRelaxation, start_value: float
) -> Iterator[tuple[Ascent, list[Cut]]]:
    """Solve MPCL's linear program and add cuts in turn. Yield each solution, with its cuts."""
    settings = search.settings.first_bound
    cuts = search.settings.cuts
    deadline = search.deadline.share(settings.program_share)
    program = CompactProgram(relaxation.lists)
    program.interrupt_at(deadline)
    bounds: list[float] = []
    round_began = deadline.elapsed
    while program.solve(deadline):
        bound = program.lower_bound()
        search.offer_bound(bound)
        if not bounds:  # the later dual values suit the relaxation only with the cuts' own
            linear = Ascent(relaxation.spread(program.prices()))
        bounds.append(bound)
        linear.lower_bound = bound
        linear.setups = relaxation.lists.by_plant(program.relaxed_setups())
        yield linear, program.binding_cuts()

        is_hopeless = bound < settings.hopeless * max(start_value, search.incumbent.lower_bound)
        earlier = bounds[-1 - cuts.idle_rounds] if len(bounds) > cuts.idle_rounds else -math.inf
        is_stuck = bound < earlier * (1 + cuts.least_gain)
        # A round that is cut short proves nothing, and rounds grow longer.
        is_too_late = deadline.seconds_left < deadline.elapsed - round_began
        if is_hopeless or is_stuck or is_too_late or len(bounds) > cuts.rounds:
            return
        round_began = deadline.elapsed
        if not program.add_cuts(deadline, cuts):
            return


def find_first_plan(
    search: Search, relaxation: FacilityRelaxation, first: FirstBound, pilot: PilotTurns, seed: int
) -> None:
    random = np.random.default_rng(seed)
    multistart = MultiStart(search, relaxation, first.restarts, int(random.integers(2**31)))
    if search.start is not None:  # mend the warm start, or a far plan could win by a little
        _anneal_briefly(search, relaxation, multistart, first.restarts)
    trials = search.deadline.share(search.settings.first_plan.trials_share)
    for setups in *first.trial_setups, first.restarts.draw(random):
        search.deadline.check()
        multistart.offer(setups)
        if trials.has_passed() and _is_sound(search):
            break
    if trials.has_passed():  # its plans would take too long to solve
        pilot.withdraw()
    if pilot.goes_first():
        with search.step(pilot.name):
            pilot.take_turn()
    _repair_if_quick(search)
    _anneal_briefly(search, relaxation, multistart, first.restarts)


def _is_sound(search: Search) -> bool:
    incumbent = search.incumbent
    return incumbent.cost < search.settings.first_plan.sound * incumbent.lower_bound


def _repair_if_quick(search: Search) -> None:
    settings = search.settings.first_plan
    instance = search.incumbent.instance
    deadline = search.deadline.share(settings.repair_shares[not _is_sound(search)])
    routes_in_time = settings.repair_routes_a_second * deadline.seconds
    routes = instance.demand.size * instance.capacity.size
    if routes < min(routes_in_time, settings.most_repair_routes):
        with search.step("repair"):
            search.offer_plan(repair(instance, checkpoint=deadline.check))


def _anneal_briefly(
    search: Search, relaxation: FacilityRelaxation, multistart: MultiStart, restarts: Restarts
) -> None:
    search.deadline.check()
    settings = search.settings.first_plan
    cooling = Cooling(
        window=(0, relaxation.instance.shape[2]),
        moves=settings.moves + settings.moves_per_setup * int(relaxation.lists.possible.sum()),
        heat=settings.heat,
        overtime=settings.penalty_factor * restarts.penalty,
    )
    deadline = search.deadline.share(settings.annealing_share)
    multistart.anneal_and_offer(multistart.best_setups(), cooling, deadline)
