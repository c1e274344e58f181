"""The planner's rules: known optima, rules that cannot bind, and what the checker says of them."""

from pathlib import Path

import numpy as np
import pytest

import mplsp
from mplsp import InputError, Instance, Plan, check
from mplsp.models import facility, mpcl
from tests.enumeration import optimum_by_enumeration
from tests.samples import tiny_instance
from tests.test_options import by_cbc

# From a MIP that was written apart from this package. The first eight were also worked by hand.
OPTIMA = {
    "safety-stock": 386,
    "safety-stock-comes-late": 950,
    "reserve-is-not-lent": 440,
    "closing-stock": 430,
    "receipt-comes-late": 330,
    "firm-lot": 360,
    "lead-time": 190,
    "freight-by-item": 1100,
    "mixed-1": 6093.83,
    "mixed-2": 6713.77,
    "mixed-3": 6808.20,
    "mixed-4": 8400.69,
}
TWO_SITES = Instance(
    demand=[[[0, 0, 0], [0, 10, 10]]],
    capacity=[50, 0],
    setup_cost=100,
    setup_time=5,
    holding_cost=1,
    transfer_cost=2,
)


def plan(made, sent, instance=TWO_SITES):
    transfers = np.zeros((1, 2, 2, 3))
    transfers[0, 0, 1] = sent
    return Plan(instance, [[made, [0, 0, 0]]], transfers, [[0, 0]])


@pytest.mark.parametrize(("case", "optimum"), OPTIMA.items())
@pytest.mark.many_cases
def test_solve_and_both_models_reach_the_known_optimum(case, optimum):
    instance = mplsp.read(Path(__file__).with_name("rules") / case)
    exactly = pytest.approx(optimum, abs=0.005)
    result = mplsp.solve(instance, gap=0)
    assert result.cost == exactly and result.lower_bound == exactly
    for model in mpcl, facility:
        formulation = model.build(instance)
        assert by_cbc(formulation) == exactly
        report = check(instance, formulation.plan())
        assert report.feasible and report.cost == exactly


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_a_rule_that_cannot_bind_changes_nothing(seed):
    instance = tiny_instance(seed, restricted=seed % 2)
    best = mplsp.solve(instance, gap=0)
    assert best.cost == pytest.approx(optimum_by_enumeration(instance))
    same_lanes = np.where(instance.has_lane, instance.transfer_cost, np.inf)[None]
    for rule in (
        dict.fromkeys(["safety_stock", "closing_stock", "lead_time", "receipts", "firm_lots"], 0),
        {"shortfall_cost": 5},
        {"safety_stock": 7, "closing_stock": 9, "shortfall_cost": 0},
        {"lead_time": 2 * ~instance.has_lane},
        {"lead_time": 1, "item_lead_time": 0},
        {"item_transfer_cost": same_lanes, "has_lane": False},
        {"firm_lots": best.plan.production * (np.arange(3) < 2)},
    ):
        result = mplsp.solve(instance.replace(**rule), gap=0)
        assert (result.cost, result.lower_bound) == pytest.approx((best.cost, best.cost)), rule


@pytest.mark.parametrize("seed", range(3))
def test_pooled_twins_keep_the_bound_valid_under_the_rules(seed):
    random = np.random.default_rng(seed)
    firm, own = np.zeros((2, 3, 3)), np.full((2, 3, 3), np.nan)
    firm[0, 1, 0], own[1, 0, 1] = 12, 9
    twins = Instance(
        demand=random.integers(5, 25, (2, 3, 3)) * [[0], [0], [1]],
        capacity=[40, 40, 0],
        setup_cost=60,
        setup_time=5,
        holding_cost=3,
        firm_lots=firm,
        item_transfer_cost=own,
        lead_time=[[0, seed % 2, 0]] * 3,
        closing_stock=[[0, 0, 8]],
    )
    result = mplsp.solve(twins, gap=0)
    exactly = pytest.approx(optimum_by_enumeration(twins))
    assert result.cost == exactly and result.lower_bound == exactly


def test_goods_on_the_way_pay_no_holding_and_must_arrive():
    slow = TWO_SITES.replace(lead_time=1)
    early = plan([20, 0, 0], [10, 10, 0], slow)
    assert early.arrivals[0, 1].tolist() == [0, 10, 10]
    assert early.stock[0].tolist() == [[10, 0, 0], [0, 0, 0]]
    assert str(check(slow, early)) == "feasible, cost 150.00"
    late = check(slow, plan([20, 0, 0], [10, 0, 10])).violations
    assert late == (
        "item 1, plant 2, period 3: demand is short by 10",
        "item 1, plant 1, period 3: the transfer of 10 to plant 2 arrives after the last period",
    )


def test_an_items_own_lane_overrules_the_lane_for_all():
    direct = plan([20, 0, 0], [20, 0, 0])
    assert check(TWO_SITES.replace(item_transfer_cost=3), direct).costs["transfer"] == 60
    assert check(TWO_SITES.replace(item_transfer_cost=3, has_lane=False), direct).feasible
    assert "has no lane" in str(check(TWO_SITES.replace(item_transfer_cost=np.inf), direct))


def test_stock_that_is_used_later_is_no_reserve():
    soft = TWO_SITES.replace(safety_stock=[[0, 6]], shortfall_cost=5)
    lent = plan([24, 0, 0], [24, 0, 0], soft)
    assert lent.stock[0, 1].tolist() == [24, 14, 4]
    assert lent.shortfall[0, 1].tolist() == [2, 2, 2]
    assert check(soft, lent).feasible and check(soft, lent).costs["shortfall"] == 30
    hard = check(soft.replace(shortfall_cost=None), lent)
    assert len(hard.violations) == 3 and "2 of the reserve of 6 is missing" in hard.violations[0]


def test_a_firm_lot_is_made_exactly_and_its_surplus_stays():
    firm = TWO_SITES.replace(firm_lots=[[[30, 0, 0], [0, 0, 0]]])
    assert check(firm, plan([30, 0, 0], [20, 0, 0])).feasible
    assert check(firm, plan([20, 0, 0], [20, 0, 0])).violations == (
        "item 1, plant 1, period 1: 20 made, but the firm lot is 30",
    )


def test_a_surplus_is_named_and_can_be_allowed():
    pallets = plan([24, 0, 0], [24, 0, 0])
    refused, allowed = (check(TWO_SITES, pallets, allow_surplus=flag) for flag in (False, True))
    assert not refused.feasible and "--allow-surplus" in refused.notes[0]
    assert allowed.feasible and allowed.cost == 100 + 48 + (24 + 14 + 4)
    assert "surplus of 4 units of 1 item" in allowed.notes[0]
    too_large = plan([48, 0, 0], [48, 0, 0])
    assert "capacity" in check(TWO_SITES, too_large, allow_surplus=True).violations[0]
    assert not check(TWO_SITES, plan([20, 0, 0], [20, 0, 0]), allow_surplus=True).notes


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"safety_stock": [[[5, 6, 4]]]}, "plant 1, period 3 is 4, .* may not fall"),
        ({"closing_stock": 5, "can_hold": [[1, 0]]}, "plant 2, period 3 is 5, .* cannot hold"),
        ({"lead_time": 0.5}, "lead_time .* is 0.5, but must be whole"),
        ({"item_lead_time": 1.5}, "item_lead_time at item 1, .* whole"),
        ({"item_transfer_cost": -1}, "item_transfer_cost at item 1"),
        ({"firm_lots": [[46, 0]]}, "plant 1, period 1 do not fit.* 51, but the plant has 50"),
        ({"firm_lots": [[1, 0]], "can_make": False}, "cannot make"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        TWO_SITES.replace(**rule)


def test_absent_rules_do_not_stop_a_copy_with_fewer_periods():
    """Programs that know nothing of the rules cut the horizon in this way."""
    by_period = ["demand", "capacity", "has_lane"]
    cut = {name: getattr(TWO_SITES, name)[..., :2] for name in by_period}
    assert TWO_SITES.replace(**cut, periods=[1, 2]).safety_stock.shape == (1, 2, 2)
