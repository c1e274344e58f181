"""The Lagrangian relaxation of the whole problem, and the ascents that bound it."""

from typing import Any, NamedTuple

from mplsp.instance import Floats
from mplsp.lagrangian import Ascent, FacilityRelaxation, volume
from mplsp.lagrangian.knapsack import FREE, OPEN
from mplsp.routes.network import Lists
from mplsp.routes.slots import Flags
from mplsp.search.context import Search
from mplsp.search.cuts import Cut
from mplsp.search.multistart import Restarts
from mplsp.search.settings import Budget


class FirstBound(NamedTuple):
    """What the quick ways to a bound have learnt for the later steps."""

    ascent: Ascent  # a short one, from the best start
    starts: list[Floats | None]  # for the root, with the best last; None is the relaxation's own
    linear_leads: bool  # the LP bound is as good as the ascent's
    fills_lines: bool  # and lots are as large as their slots allow
    cuts: list[Cut]  # those that hold the LP bound up
    trial_setups: list[Flags]  # for a first plan, by [item, slot]
    restarts: Restarts  # for the annealing, until there are better


def relax(search: Search) -> FacilityRelaxation:
    """List the routes, and open the setups that cost neither money nor time."""
    instance = search.incumbent.instance
    lists = Lists(instance, search.deadline.check)
    relaxation = FacilityRelaxation(instance, search.settings.threads, lists)
    is_costless = (instance.setup_cost == 0) & (instance.setup_time == 0)
    relaxation.fixed[is_costless & (relaxation.fixed == FREE)] = OPEN
    return relaxation


def ascend(
    search: Search,
    relaxation: FacilityRelaxation,
    prices: Floats | None,
    budget: Budget,
    **options: Any,
) -> Ascent:
    """Run the volume algorithm, and offer each bound on the way."""
    deadline = search.deadline.share(budget.share)

    def offer(bound: float) -> bool:
        search.offer_bound(bound)
        return deadline.is_cancelled()

    return volume(
        relaxation,
        prices=prices,
        iterations=budget.iterations,
        time_limit=deadline.seconds,
        until=offer,
        **options,
    )


def try_root(
    search: Search, relaxation: FacilityRelaxation, first: FirstBound
) -> tuple[Ascent, bool]:
    """The best ascent so far, and whether a long one is worth its time.

    That is in doubt only where lots fill whole lines. A trial must then pass the LP bound.
    """
    if not first.fills_lines:
        return first.ascent, True
    settings = search.settings.root
    known = search.incumbent.lower_bound
    trial = ascend(search, relaxation, first.starts[-1], settings.trial)
    search.log_step("a trial of the root bound")
    return trial, trial.lower_bound > known * settings.passing


def bound_root(
    search: Search, relaxation: FacilityRelaxation, first: FirstBound, after_aggregation: bool
) -> Ascent:
    """After an aggregation, a short ascent goes on only if it leaves that bound behind."""
    settings = search.settings.root
    if not after_aggregation:
        return _best_ascent(search, relaxation, first, first.starts, settings.ascent)
    known = search.incumbent.lower_bound
    root = _best_ascent(search, relaxation, first, first.starts, settings.after_aggregation)
    has_ended = root.iterations == settings.after_aggregation.iterations
    if has_ended or root.lower_bound < settings.far_ahead * known:
        return root
    return _best_ascent(search, relaxation, first, [root.prices], settings.continued)


def _best_ascent(
    search: Search,
    relaxation: FacilityRelaxation,
    first: FirstBound,
    starts: list[Floats | None],
    whole: Budget,
) -> Ascent:
    """The linear program's dual values lie on a ridge, where an ascent can stall, so try all."""
    settings = search.settings.root
    each = Budget(whole.iterations, whole.share / len(starts))
    pace = first.ascent.history.seconds.iloc[-1] / first.ascent.iterations
    is_hurried = each.share * search.deadline.seconds_left < settings.few_iterations * pace
    options = {"weights": settings.hurried_weights} if is_hurried else {}
    roots = [ascend(search, relaxation, prices, each, **options) for prices in starts]
    return max(roots, key=lambda root: root.lower_bound)
