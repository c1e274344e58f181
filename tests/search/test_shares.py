"""Which tree gets the work, and how much of it the trees get beside another bound."""

import math
from types import SimpleNamespace

import pytest

from mplsp import generate
from mplsp.heuristics.repair import repair
from mplsp.lagrangian import FacilityRelaxation, volume
from mplsp.search.branch_and_bound import BranchAndBound
from mplsp.search.settings import TurnSettings
from mplsp.search.trees import Trees
from mplsp.search.turns import BranchingTurns, Round, _plant_with_cardinalities
from tests.enumeration import optimum_by_enumeration
from tests.samples import tiny_instance
from tests.search.searches import AMPLE_TIME, search_of

SETTINGS = TurnSettings()
BRANCHING = 1000  # the work of each


class Climber:
    """In place of a tree: its bound gains the same with each doubling of its work."""

    can_branch = True
    pays = True

    def __init__(self, start, gain):
        self.start = start
        self.gain = gain
        self.work = 0

    @property
    def lower_bound(self):
        return self.start + self.gain * math.log2(1 + self.work / BRANCHING)

    def branch(self):
        self.work += BRANCHING


def race(on_setups, on_cardinalities, is_favoured=False):
    trees = Trees(on_setups, SETTINGS)
    trees.add_cardinalities(on_cardinalities, is_favoured)
    for _ in range(5000):
        trees.branch()
    return trees


@pytest.mark.parametrize("winner", [0, 1], ids=["setups", "cardinalities"])
def test_the_tree_that_starts_lower_and_climbs_faster_gets_most_of_the_work(winner):
    climbers = [Climber(start=50, gain=1), Climber(start=50, gain=1)]
    climbers[winner] = Climber(start=30, gain=6)
    trees = race(*climbers)
    assert trees.leader is climbers[winner]
    assert 0.7 * trees.work < climbers[winner].work < trees.work
    assert trees.lower_bound == climbers[winner].lower_bound


def test_a_favoured_tree_keeps_its_work_while_it_is_behind():
    on_cardinalities = Climber(start=0, gain=0)
    trees = race(Climber(start=50, gain=1), on_cardinalities, is_favoured=True)
    assert on_cardinalities.work > 0.7 * trees.work


def work_beside_a_higher_bound(gain):
    """In ten turns, as a multiple of the annealing's. Gains are in shares of the plan's cost."""
    search = search_of(tiny_instance(0, 3, 1, 4))
    cost = search.incumbent.cost
    search.offer_bound(0.5 * cost)
    trees = Trees(Climber(start=0.1 * cost, gain=gain * cost), SETTINGS)
    last_round = Round(moves=SETTINGS.tree_trial, seconds=math.inf, is_stale=False)
    branching = BranchingTurns(search, trees, SimpleNamespace(last_round=last_round))
    for _ in range(10):
        branching.take_turn()
    return trees.work / (10 * last_round.moves)


def test_a_tree_that_will_overtake_another_bound_gets_its_full_share():
    assert work_beside_a_higher_bound(gain=0.04) == pytest.approx(1)


def test_a_tree_that_will_stay_behind_gets_little_more_than_its_trial():
    assert 0.1 <= work_beside_a_higher_bound(gain=0.01) < 0.2


@pytest.mark.parametrize("seed", range(12))
def test_two_trees_together_prove_the_optimum_and_no_more(seed):
    instance = tiny_instance(seed, 3, 1, 4)
    instance = instance.replace(capacity=instance.capacity * 0.6)
    optimum = optimum_by_enumeration(instance)
    relaxation = FacilityRelaxation(instance)
    search = search_of(instance)
    root = volume(relaxation, iterations=20)
    trees = Trees(BranchAndBound(search, relaxation, root), SETTINGS)
    trees.add_cardinalities(BranchAndBound(search, relaxation, root, cardinality=True), False)
    while trees.can_branch:
        trees.branch()
        assert trees.lower_bound <= optimum + 1e-7
    assert (search.incumbent.cost, trees.lower_bound) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize("share", [1, -1], ids=["in time", "late"])
@pytest.mark.parametrize("buys_stock", [False, True])
def test_a_late_first_linear_program_costs_its_tree_unless_stock_is_bought(share, buys_stock):
    instance = generate("CNSATA", plants=1, items=6)
    instance = instance.replace(capacity=instance.capacity * (0.7 if buys_stock else 1.5))
    search = search_of(instance, AMPLE_TIME)
    search.settings = search.settings._replace(turns=TurnSettings(planting_share=share))
    search.offer_plan(repair(instance))
    assert search.incumbent.buys_stock == buys_stock
    relaxation = FacilityRelaxation(instance)
    tree = _plant_with_cardinalities(search, relaxation, volume(relaxation, iterations=20))
    assert (tree is not None) == (buys_stock or share > 0)
    assert not search.log.failures and not search.deadline.has_passed()
