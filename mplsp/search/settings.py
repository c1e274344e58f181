"""Every choice that the search makes by a number, each with its reason.

No setting can make a bound false or a plan infeasible. An experiment passes a changed copy to
`mplsp.search.driver.run`, such as ``Settings(tree=TreeSettings(rounding=0.5))``.

A share is of the time that is left when its step begins.
"""

from typing import NamedTuple

from mplsp.heuristics.annealing import AnnealingSettings
from mplsp.heuristics.guide import GuideSettings
from mplsp.heuristics.time_windows import TimeWindowSettings
from mplsp.search.cuts import CutSettings
from mplsp.search.repricing import RepricingSettings


class Budget(NamedTuple):
    """For a run of the volume algorithm, which ends at whichever limit comes first."""

    iterations: int
    share: float


class FirstBoundSettings(NamedTuple):
    ascent: Budget = Budget(30, 0.04)  # enough to tell hopeless setups
    cumulative: Budget = Budget(300, 0.04)  # its few multipliers have settled by then
    full_lots: float = 1.25  # how much dearer the lots' limits must make it, for lines to be full
    leading: float = 0.99  # of the short ascent's bound, which the LP bound must then reach
    small_program: int = 1500  # possible setups; the linear program is then always worth a try
    # Possible setups for each second left, where the lots' limits matter and where lines are full.
    setups_a_second: tuple[int, int] = (60, 3000)
    program_share: float = 0.15
    hopeless: float = 0.9  # of the best bound: cuts will not lift a program that is below this


class FirstPlanSettings(NamedTuple):
    trials_share: float = 0.1  # after which no further setups of the bounds are tried
    repair_shares: tuple[float, float] = (0.02, 0.1)  # with a sound plan at hand, and without
    sound: float = 3  # times the bound is what such a plan costs at most
    repair_routes_a_second: float = 2.5e6  # of the full table; with more, it is not tried
    most_repair_routes: float = 2e7
    moves: int = 5000  # of the short annealing run
    moves_per_setup: int = 10  # more, for each possible setup
    heat: float = 0.1
    penalty_factor: float = 4.0  # times the penalty of a restart
    annealing_share: float = 0.05


class AggregationSettings(NamedTuple):
    share: float = 0.25
    gap: float = 1e-3  # sharing the lots out costs more than this
    useless: float = 0.97  # of our bound: an aggregated plan this cheap has ignored the machines
    shared_items: float = 0.7  # of those that either of two machines can make
    difference: float = 0.15  # of two machines, as a share of a usual lot's setup cost or time
    shuffle: float = 0.2  # by which a lot's size may be misjudged, so that packings differ
    overflow: float = 0.2  # of a machine's time: the annealing mends this better than a split lot
    heat: tuple[float, float] = (0.025, 0.08)  # cold enough to keep the aggregated plan


class RootSettings(NamedTuple):
    ascent: Budget = Budget(3000, 0.3)  # as many iterations as for the default bound
    after_aggregation: Budget = Budget(3000, 0.1)  # that problem's root has done the work
    continued: Budget = Budget(3000, 0.2)  # the rest of the usual share, if it has not
    trial: Budget = Budget(500, 0.03)  # to see whether it can pass the LP bound
    passing: float = 1.002  # times that bound
    far_ahead: float = 1.02  # times the aggregated bound: that root has not done the work
    few_iterations: int = 800  # a root with time for fewer must forget its first subgradients fast
    hurried_weights: tuple[float, float] = (0.3, 0.1)


class MultiStartSettings(NamedTuple):
    heat: tuple[float, float] = (0.1, 0.3)  # it is drawn, as no one value suits all files
    penalty: float = 0.5  # the first, on a violation of capacity
    moves: tuple[int, int] = (300, 15_000)  # for each setup: fewer give no good plan
    growth: float = 1.5  # times all moves so far, so that the short early rounds cost little
    share: float = 0.7  # which leaves some time for polishing
    polish_heat: tuple[float, float] = (0.02, 0.12)  # cold enough to keep most of the plan
    polish_penalty_factor: float = 2.0  # times the penalty of a restart
    polish_periods: tuple[int, int] = (2, 5)  # enough to move a lot, and few enough to be quick
    polish_moves: int = 400  # for each setup in those periods
    polish_parts: tuple[int, int] = (4, 8)  # of a restart's moves: its result, the best plan
    # A restart that ends this far above the best plan, as a share of its cost, was far too short.
    far_behind: float = 0.02
    stale: int = 3  # after so many times the moves that found the best plan, little more comes
    slow_offer: float = 0.2  # seconds; a plan that takes longer to check waits for its polish
    surcharge: float = 0.05  # of its cost, on a setup that a warm start lacks: a change must pay
    grace: float = 0.3  # seconds past the limit in which a last plan's flows are still solved


class PilotSettings(NamedTuple):
    most_setups: int = 20_000  # possible ones; with more, the flows of a sweep take seconds
    long_horizon: int = 100  # periods
    wide: float = 0.03  # a narrower gap shows that the annealing does well enough
    work_per_setup: float = 20_000  # lots to weigh in the first sweep, for each possible setup
    growth: float = 4  # of that work, from sweep to sweep
    work_a_second: float = 2e8  # a slow computer's, so that a sweep reaches the first period
    share: float = 0.08  # for a sweep, and again for its polish
    close: float = 0.25  # of the gap: a plan that is no further above the best is polished
    chances: int = 2  # further sweeps, after one that found the best plan


class StrongBranching(NamedTuple):
    """Which branchings of a node are tried, before the best of them is kept."""

    most: int
    among: int | None  # the decisions with the highest scores; None for all
    reliability: int  # after so many tries, a decision's pseudo-costs are trusted
    blur: float  # a relaxed decision that looks whole may be this far from it


class Effort(NamedTuple):
    """What a node's work counts for, in the annealing's moves."""

    start: int = 5  # iterations for which setting a run up, and proving its bound, count
    iteration: int = 5
    iteration_per_demand: float = 0.1
    solve: int = 250  # for handing a node to the linear program
    pivots: int = 60  # times rows, for each further move


class TreeSettings(NamedTuple):
    rounding: float = 0.4  # below a half, since a missing setup costs more than a spare one
    least_gain: float = 0.02  # of the gap, so that a product of gains still ranks by the other
    least_move: float = 0.05  # a decision this near whole says little about the gain for each unit
    # Where stock is bought, even so small a part of a setup's time is worth a branching. This is
    # for a period with usual multipliers; where they are near the buying cost, far less is.
    fractional: float = 0.02
    memory: int = 500_000_000  # bytes, for the open nodes
    paying: float = 0.04  # of the gap, which the later three quarters of the branchings must close
    by_volume: StrongBranching = StrongBranching(8, 8, 1, 1e-4)  # a trial is dear, so make few
    # A few cardinalities gain far more than the rest.
    by_linear_program: StrongBranching = StrongBranching(30, None, 3, 1e-9)
    effort: Effort = Effort()


class BranchAndCutSettings(NamedTuple):
    most_columns: int = 40_000  # with more, one round of cuts takes many seconds
    few_items: int = 9  # the knapsacks then add little to the LP bound, so HiGHS is favoured
    columns_a_second: tuple[int, int] = (200, 4000)  # of the limit: as a rule, and if favoured
    most_cut_entries: int = 5000  # it gets our cuts, unless they would slow it down
    cut_round: float = 10  # moves of the annealing, for each entry of the matrix
    node: float = 0.5  # likewise
    overhead: int = 3000  # entries for which each of those steps counts besides
    options: tuple[tuple[str, bool], ...] = (
        ("mip_find_analytic_centre", False),  # it takes seconds, and ignores the time limit
        ("mip_heuristic_run_feasibility_jump", False),  # there is a plan already
    )
    trial: float = 0.03  # of the time limit, before it is judged
    few_columns: int = 3000  # with no more, HiGHS may then prove the optimum from far behind
    small_trial: tuple[float, float] = (0.12, 1.5)  # for its root node: a share, or so many seconds
    head_start: float = 0.1  # before the root, where the LP bound leads
    head_start_routes: int = 30_000  # with fewer, our root is the quicker
    close: float = 0.1  # of its gap: no further behind the best bound than this, it competes
    paying: float = 0.05  # of the gap, which its pace must close in the time that is left
    narrow: float = 0.005  # a gap so small is worth a proof, whatever the pace
    stalled: float = 0.03  # of the gap, which the others must close in half of their time
    # Its time, as a multiple of that of the other members.
    when_faster: float = 4
    when_slower: float = 0.5
    when_catching_up: float = 0.7
    when_second_choice: float = 0.25
    when_outdone: float = 0.03


class FixAndOptimizeSettings(NamedTuple):
    most_columns: int = 3000  # with more, the fixed part alone makes each try slow
    waiting: float = 0.35  # of the time limit, since the annealing gains faster at first
    patience: float = 0.08  # of the time limit, after the last gain
    free_setups: int = 30  # many small tries gain more than a few large ones
    items: tuple[int, int] = (2, 10)  # the fewest and the most that those setups belong to
    options: tuple[tuple[str, bool | int | float], ...] = (  # a try must be quick
        ("mip_max_nodes", 100),
        ("mip_rel_gap", 1e-6),
        ("mip_pscost_minreliable", 0),
        ("mip_allow_restart", False),
        ("mip_detect_symmetry", False),
        ("mip_find_analytic_centre", False),
        ("mip_heuristic_run_feasibility_jump", False),
        ("mip_heuristic_run_rins", False),
        ("mip_heuristic_run_rens", False),
        ("mip_heuristic_run_root_reduced_cost", False),
    )


class TurnSettings(NamedTuple):
    most_crashes: int = 3  # after which a member gets no more turns
    # A branching takes hundreds of iterations, so no tree is grown if one of the root's took both
    # more seconds than this and a greater share.
    quick_iteration: float = 0.0025
    iteration_share: float = 1e-4
    most_setups_for_cardinality: int = 1000  # with more, that tree's trials take too long
    most_routes_for_cardinality: int = 40_000  # with more, so does its first linear program
    planting_share: float = 0.1  # for that program, as each branching solves dozens more
    cardinality_slowness: float = 2  # its work takes so many times as long as the other tree's
    # Its work, against 1 for the other tree: while it leads, and while it does not.
    cardinality_weights: tuple[float, float] = (4, 0.08)
    unpaid_share: float = 0.15  # of a round's work goes to a tree that closes too little of the gap
    stale_factor: int = 3  # once the plan is probably optimal, the trees get this much more
    contested_share: float = 0.2  # of the time limit, for a round while HiGHS competes
    overrun: float = 2  # a tree may take this many times as long as its work suggests
    unhurried: float = 0.05  # of the time limit, in which only work counts
    outdone: float = 0.1  # of the gap: a tree that stays so far behind another bound is not grown
    tree_trial: int = 100_000  # moves' worth of work, before that is judged
    foresight: float = 10  # times its work so far, up to which a tree's gains are extrapolated


class LastResortSettings(NamedTuple):
    price_factors: tuple[float, ...] = (1e3, 1e6, 1e9)  # on buying, in the further searches
    trial_share: float = 0.3  # for a search that prefers to buy


class DriverSettings(NamedTuple):
    grace: float = 0.6  # seconds past the limit for which the last step is awaited
    grace_after_interrupt: float = 2
    whole_units_share: float = 0.1  # of the time limit is kept for them
    grace_for_rounding: float = 10  # seconds past the limit, until there is a first whole plan
    unfrozen_share: float = 0.1  # for the search without the freeze, if the frozen plan is short


class Settings(NamedTuple):
    """Three arguments of :func:`mplsp.solve`, and then the settings of each step in turn."""

    gap: float = 1e-4
    threads: int = 1
    seed: int = 0
    first_bound: FirstBoundSettings = FirstBoundSettings()
    cuts: CutSettings = CutSettings()
    first_plan: FirstPlanSettings = FirstPlanSettings()
    aggregation: AggregationSettings = AggregationSettings()
    root: RootSettings = RootSettings()
    guide: GuideSettings = GuideSettings()
    annealing: AnnealingSettings = AnnealingSettings()
    multistart: MultiStartSettings = MultiStartSettings()
    time_windows: TimeWindowSettings = TimeWindowSettings()
    pilot: PilotSettings = PilotSettings()
    tree: TreeSettings = TreeSettings()
    repricing: RepricingSettings = RepricingSettings()
    branch_and_cut: BranchAndCutSettings = BranchAndCutSettings()
    fix_and_optimize: FixAndOptimizeSettings = FixAndOptimizeSettings()
    turns: TurnSettings = TurnSettings()
    last_resort: LastResortSettings = LastResortSettings()
    driver: DriverSettings = DriverSettings()
