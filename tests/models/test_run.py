import subprocess
import sys

import numpy as np
import pytest

import mplsp
from mplsp.models import highs, mpcl, optimize, request, run
from tests.enumeration import optimum_by_enumeration
from tests.samples import tiny_instance

INSTANCE = tiny_instance(1, restricted=True)
OPTIMUM = optimum_by_enumeration(INSTANCE)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("model", ["mpcl", "facility"])
def test_branching_proves_the_optimum_in_silence(model, solver, capfd):
    outcome = optimize(INSTANCE, model, "mip", solver=solver)
    assert (outcome.status, outcome.valid_for) == ("optimal", "mpcl")
    report = mplsp.check(INSTANCE, outcome.plan)
    assert report.feasible
    assert [outcome.lower_bound, outcome.cost, report.cost] == pytest.approx([OPTIMUM] * 3)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_each_method_bounds_at_least_as_well_as_the_one_before(solver):
    instance = mplsp.generate(plants=2, items=3, periods=4, seed=1)
    lp, root, mip = (optimize(instance, "shortest-path", m, solver=solver) for m in run.METHODS)
    assert lp.lower_bound < root.lower_bound <= mip.lower_bound * (1 + 1e-6)
    assert (lp.status, lp.plan, lp.valid_for) == ("optimal", None, "shortest-path")
    assert root.status in ("root done", "optimal") and mip.status == "optimal"


def test_a_search_notes_the_bound_at_which_a_run_of_the_root_alone_ends():
    instance = mplsp.generate(plants=2, items=4, periods=4, seed=1)
    root, mip = (optimize(instance, "shortest-path", m, solver="highs") for m in ("root", "mip"))
    assert root.status == "root done" and root.root_bound is None
    assert mip.root_bound == pytest.approx(root.lower_bound, rel=1e-6)
    assert mip.root_bound < mip.lower_bound * (1 - 1e-4)


def test_both_interior_point_methods_agree_to_half_a_cent():
    instance = mplsp.generate(plants=3, items=8)
    cbc, highs = (optimize(instance, "shortest-path", solver=solver) for solver in run.SOLVERS)
    assert cbc.lower_bound == pytest.approx(highs.lower_bound, abs=0.005)
    assert cbc.lower_bound > 0


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_limit_that_ends_before_the_root_lp_gives_the_trivial_bound(solver):
    instance = mplsp.generate(plants=6, items=50)
    outcome = optimize(instance, "shortest-path", "mip", solver=solver, time_limit=0.1)
    assert (outcome.status, outcome.lower_bound, outcome.plan) == (
        "stopped in the root LP",
        0,
        None,
    )


def pretend(monkeypatch, reports, ending):
    """Put a made-up solver in the child's place."""

    def run_isolated(*_, timeout, stop, on_report):
        for report in reports:
            on_report(report)
        if isinstance(ending, Exception):
            raise ending
        return ending

    monkeypatch.setattr(run, "run_isolated", run_isolated)


def bought_plan():
    items, plants, periods = INSTANCE.shape
    nothing = np.zeros(INSTANCE.shape), np.zeros((items, plants, plants, periods))
    return (*nothing, INSTANCE.demand.sum(axis=2))


@pytest.mark.parametrize(
    ("reports", "ending", "status", "bound"),
    [
        ([("bound", 5.0)], TimeoutError(), "time limit", 5),
        ([("bound", 5.0)], ChildProcessError(), "solver failed", 5),
        ([("bound", 5.0), ("bound", 1.797e308)], "time limit", "solver failed", 5),
        ([("bound", float("nan"))], "time limit", "solver failed", 0),
        ([("bound", 5.0)], "optimal", "solver failed", 5),
        (
            [("bound", 5.0), ("bound", 600.0), ("solution", (500.0, 500.0, bought_plan()))],
            "optimal",
            "solver failed",
            5,
        ),
    ],
)
def test_what_a_solver_says_is_sifted(monkeypatch, reports, ending, status, bound):
    pretend(monkeypatch, reports, ending)
    outcome = optimize(INSTANCE, "mpcl", "mip", time_limit=9)
    assert (outcome.status, outcome.lower_bound) == (status, bound)


def test_a_crash_before_any_result_is_an_error(monkeypatch):
    pretend(monkeypatch, [], ChildProcessError("signal 4"))
    with pytest.raises(ChildProcessError, match="cbc failed on the mpcl model: signal 4"):
        optimize(INSTANCE, "mpcl")


def test_a_plan_that_fails_its_check_is_not_reported(monkeypatch):
    reports = []
    monkeypatch.setattr(request, "report", reports.append)
    formulation = mpcl.build(INSTANCE)
    values = np.zeros(formulation.model.num_cols)
    request.report_solution(formulation, values, 1e9)
    assert reports == []
    for place, variable in formulation.variables["H0"].items():
        values[variable.idx] = INSTANCE.demand[place].sum()
    request.report_solution(formulation, values, 1e9)
    assert len(reports) == 1


def test_a_model_too_large_for_memory_is_refused():
    instance = mplsp.Instance(
        demand=np.ones((10, 200, 520)), capacity=1, setup_cost=1, holding_cost=1
    )
    with pytest.raises(mplsp.InputError, match="the facility model needs about .* GB"):
        optimize(instance, "facility")


@pytest.mark.parametrize(
    "wrong",
    [{"model": "sp"}, {"method": "cuts"}, {"solver": "gurobi"}, {"time_limit": -1}, {"threads": 0}],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(mplsp.InputError, match=next(iter(wrong))):
        optimize(INSTANCE, **{"model": "mpcl", **wrong})


def test_an_option_that_highs_rejects_is_not_passed_over(monkeypatch):
    monkeypatch.setattr(highs, "PROOF_GAP", -1.0)
    with pytest.raises(mplsp.InputError, match="HiGHS .* rejects the option mip_rel_gap = -1"):
        highs.solve(mpcl.build(INSTANCE), request.Request("mip", 1, float("inf")))


def test_cbc_is_silent_while_quiet_and_is_heard_afterwards(tmp_path):
    """In a process of its own, since pytest's capture has already replaced standard output."""
    script = """
import mplsp
from mplsp.models import mpcl, quiet

def solve():
    model = mpcl.build(mplsp.generate(plants=2, items=2, periods=3)).model
    model.verbose = 1
    model.optimize(relax=True)

for _ in range(3):
    with quiet():
        print("unheard")
        solve()
print("heard", flush=True)
with open("own.txt", "w"), quiet():
    solve()
solve()
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert ran.stdout.startswith("heard\n")
    assert ran.stdout.count("Optimal objective") == 1
    assert (tmp_path / "own.txt").read_text() == ""
