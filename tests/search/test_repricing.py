"""The quick subproblems that advise the tree, against the kernel that proves its bounds."""

import math

import numpy as np
import pytest

import mplsp
from mplsp.lagrangian import FacilityRelaxation, volume
from mplsp.lagrangian.knapsack import CLOSED, FREE, OPEN
from mplsp.lagrangian.pricing import filler
from mplsp.search import shortlist
from mplsp.search.repricing import Repricing, RepricingSettings
from tests.samples import tiny_instance, with_options


def sample(seed):
    if seed % 3 == 0:
        return mplsp.generate(plants=1 + seed % 4, items=14, periods=4, seed=seed)
    instance = tiny_instance(seed, 5, 2, 4, restricted=seed % 2 == 0)
    return with_options(instance, seed) if seed % 3 == 1 else instance


@pytest.mark.parametrize("seed", range(30))
def test_the_listed_routes_give_the_kernels_profit_from_any_last_answer(seed):
    relaxation, random = FacilityRelaxation(sample(seed)), np.random.default_rng(seed)
    relaxation.node_limit, network, lists = 10**6, relaxation.network, relaxation.lists
    ceiling = 1.1 * volume(relaxation, iterations=50).prices.clip(0).ravel()[relaxation.rows]
    drawn = random.choice([CLOSED, FREE, OPEN], relaxation.fixed.shape, p=[0.1, 0.85, 0.05])
    relaxation.fixed = np.where(relaxation.fixed == FREE, drawn, relaxation.fixed).astype(np.int8)
    fixed, (short, packer) = lists.by_slot(relaxation.fixed), shortlist.empty_lists(network)
    packer.is_open[:] = random.random(packer.is_open.shape) < 0.5
    shortlist.draw_up(network, fixed, ceiling, short, packer.is_open)
    overtime = sum(filler(network, slot)[1] for slot in range(len(network.capacity)))
    for _ in range(10):
        prices = ceiling * random.uniform(0.8, 1, ceiling.shape)
        flat, activity = np.append(prices, 0), np.zeros(prices.size + 1)
        profit = shortlist.pack_all(short, packer, network.capacity, flat, activity)
        found = relaxation.evaluate(relaxation.spread(prices))
        assert overtime - profit == pytest.approx(found.values.sum())
        assert not packer.is_open[: fixed.size][fixed.ravel() == CLOSED].any()


def gain_of_a_branch(instance, value):
    """After fixing the most doubtful setup: the gains of the short run and of a long one."""
    relaxation = FacilityRelaxation(instance)
    root = volume(relaxation)
    lists, gap = relaxation.lists, 0.02 * root.lower_bound
    setups, fixed = lists.by_slot(root.setups).ravel(), lists.by_slot(relaxation.fixed)
    setup = int(abs(setups - 0.5).argmin())
    fixed.flat[setup] = value
    relaxation.fixed, start = lists.by_plant(fixed), (root.prices.ravel()[relaxation.rows], setups)
    repricing = Repricing(relaxation, RepricingSettings())
    prices = relaxation.spread(repricing.run(fixed, setup, start, gap, math.inf)[0])
    ends = relaxation.evaluate(prices).value, volume(relaxation, prices=root.prices).lower_bound
    return np.array(ends) - root.lower_bound


@pytest.mark.parametrize("options", [False, True])
@pytest.mark.slow
def test_a_short_run_brings_much_of_what_a_long_one_does(options):
    gains = []
    for seed in range(4):
        instance = mplsp.generate("CNSATA", plants=2, items=4, periods=6, seed=seed)
        instance = instance.replace(capacity=1.3 * instance.capacity)
        instance = with_options(instance, seed) if options else instance
        gains += [gain_of_a_branch(instance, value) for value in (CLOSED, OPEN)]
    short, long = np.sum(gains, axis=0)
    assert short > 0.4 * long > 0


def test_a_list_that_is_cut_short_costs_time_but_not_the_truth(monkeypatch):
    instance = tiny_instance(3)
    optimum = mplsp.solve(instance, gap=0).cost
    monkeypatch.setattr(shortlist, "_MOST_ROUTES", 3)
    result = mplsp.solve(instance, gap=0, time_limit=2)
    assert result.lower_bound <= optimum * (1 + 1e-9) and result.cost >= optimum * (1 - 1e-9)
