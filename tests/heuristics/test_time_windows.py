"""Windows of a few periods against the checker and HiGHS, and passes over a long horizon."""

import math

import numba
import numpy as np
import pytest

import mplsp
from mplsp._support.deadline import Deadline
from mplsp.heuristics.annealing import AnnealingSettings
from mplsp.heuristics.flows import Allocation
from mplsp.heuristics.guide import Guide
from mplsp.heuristics.time_windows import TimeWindows, TimeWindowSettings
from mplsp.lagrangian import FacilityRelaxation, volume
from mplsp.routes.window import Window
from tests.heuristics.test_flows import cost_by_highs
from tests.samples import tiny_instance, with_options


def instance_of(seed, periods):
    instance = tiny_instance(seed, 3, 2, periods, restricted=seed % 4)
    return with_options(instance, seed) if seed % 2 else instance


def solved_at_random(relaxation, random):
    """The flows of some setups that are drawn at random."""
    possible = relaxation.lists.possible
    allocation = Allocation(relaxation)
    cost = allocation.solve(possible & (random.random(possible.shape) < 0.5))
    return allocation, cost


@pytest.mark.parametrize("seed", range(60))
def test_other_setups_in_a_window_give_a_plan_of_the_whole_problem(seed):
    random = np.random.default_rng(seed)
    instance = instance_of(seed, 8)
    relaxation = FacilityRelaxation(instance)
    lists = relaxation.lists
    whole, whole_cost = solved_at_random(relaxation, random)
    first = int(random.integers(6))
    window = Window(lists, whole.supplies(), range(first, first + 3))
    setups = whole.flows.is_open.copy()

    part = Allocation(window)
    old_cost = part.solve(setups[:, window.slots])
    possible = lists.possible[:, window.slots]
    new_cost = part.solve(possible & (random.random(possible.shape) < 0.6))
    setups[:, window.slots] = part.flows.is_open
    promised = whole_cost - old_cost + new_cost

    report = mplsp.check(instance, part.plan())
    assert report.feasible
    assert report.cost <= promised * (1 + 1e-7)  # a plan leaves its idle setups out
    assert cost_by_highs(instance, lists.by_plant(setups)) <= promised * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_a_window_of_all_periods_is_the_whole_problem(seed):
    random = np.random.default_rng(seed)
    instance = mplsp.generate("CASATA", plants=2, items=4, periods=6, seed=seed)
    relaxation = FacilityRelaxation(instance)
    whole = Allocation(relaxation)
    whole.solve(np.zeros_like(relaxation.lists.possible))
    part = Allocation(Window(relaxation.lists, whole.supplies(), range(6)))
    part.solve(random.random(relaxation.lists.possible.shape) < 0.5)
    setups = relaxation.lists.by_plant(part.flows.is_open)
    cost = part.refresh() + relaxation.network.fixed_cost
    assert cost == pytest.approx(cost_by_highs(instance, setups))


@pytest.mark.parametrize("seed", range(4))
def test_a_window_needs_no_further_compiling(seed):
    relaxation = FacilityRelaxation(instance_of(seed, 8))
    whole, _ = solved_at_random(relaxation, np.random.default_rng(seed))
    part = Allocation(Window(relaxation.lists, whole.supplies(), range(2, 5)))
    assert numba.typeof(part.flows) == numba.typeof(whole.flows)


@pytest.mark.parametrize("seed", range(16))
def test_a_pass_improves_random_setups(seed):
    random = np.random.default_rng(seed)
    instance = instance_of(seed, 36)
    relaxation = FacilityRelaxation(instance)
    lists = relaxation.lists
    whole, cost = solved_at_random(relaxation, random)
    windows = TimeWindows(
        lists,
        Guide(relaxation, volume(relaxation, iterations=50)),
        math.inf if seed % 3 else 0.5,
        np.zeros(lists.possible.shape),
        random,
        TimeWindowSettings(),
        AnnealingSettings(),
    )
    setups, moves = windows.run(whole.flows.is_open, whole.supplies(), 0, Deadline())
    assert moves > 0
    assert cost_by_highs(instance, lists.by_plant(setups)) < cost * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_search_with_windows_stays_above_the_lp_bound(seed):
    """Also from an earlier plan, and on two threads. Any failure of a step fails the test."""
    instance = instance_of(seed, 36)
    first = mplsp.solve(instance, time_limit=1, gap=0, threads=1 + seed % 2, progress=False)
    again = mplsp.solve(instance, time_limit=1, gap=0, start=first.plan, progress=False)
    relaxed = mplsp.bound(instance, model="mpcl", method="lp", progress=False).lower_bound
    assert mplsp.check(instance, again.plan).feasible
    assert relaxed * (1 - 1e-7) <= again.cost <= first.cost * (1 + 1e-9)
    assert again.lower_bound <= first.cost * (1 + 1e-9)
