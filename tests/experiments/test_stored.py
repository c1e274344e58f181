"""The rows that come with the package, against published figures."""

import pytest

import mplsp
from mplsp.experiments.quantities import MPCL_BOUND
from mplsp.experiments.stored import published, results, select
from mplsp.experiments.tables import by_file, table
from mplsp.heuristics.repair import repair


def stored(values):
    values = values.dropna()
    if values.empty:
        pytest.skip("these results are not stored")
    return values


@pytest.mark.parametrize("number", [1, 2])
def test_rl_equals_the_published_one(number):
    beside = table(number)
    assert stored(beside.RL - beside["RL published"]).abs().max() <= 0.01


def test_the_papers_rule_comes_close_to_the_published_lr():
    beside = table(2)
    assert stored(beside.LR / beside["LR published"]).min() >= 0.997


def test_the_volume_algorithm_exceeds_the_published_lr():
    beside = table(2)
    assert stored(beside["LR volume"] - beside["LR published"]).min() > 0


def test_no_bound_on_mpcl_exceeds_a_third_partys_cost():
    bounds = select(results(), MPCL_BOUND, "per-plant").value
    assert stored(bounds - published("gurobi-1800s").cost).max() <= 0.01


def test_the_papers_rule_fails_worst_where_its_upper_bound_buys_stock(data_folder):
    files = by_file()
    for name in stored(files.LR / files.RL).nsmallest(4).index:
        instance = mplsp.read(data_folder / "nascimento" / f"{name}.dat", demand_layout="pasted")
        assert repair(instance).initial_stock.any()
