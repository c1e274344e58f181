"""The paper's chapters, rerun on data that they were not written for, as a reader would.

To add a chapter, write a function that checks its variables, and list its reruns in `RERUNS`.
"""

import ast
import json
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mplsp
from mplsp.models import optimize, subproblem
from mplsp.plotting import pages
from tests.enumeration import optimum_by_enumeration

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"

FURNITURE = "instance = furniture()"
GENERATED = {FURNITURE: 'instance = mplsp.generate("CASATA", plants=2, items=3, periods=4, seed=1)'}
ROOMY = {FURNITURE: "instance = furniture().replace(capacity=150)"}

PAPERS_SIZE = 'instance = mplsp.generate("CASATA", plants=2, items=6, seed=0)'
SMALLER = {PAPERS_SIZE: GENERATED[FURNITURE]}
SHORT_OF_HOURS = {
    PAPERS_SIZE: "from mplsp.examples import furniture\ninstance = furniture().replace(capacity=70)"
}


def near(value):
    return pytest.approx(value, rel=2e-4)  # the solvers stop at a gap of 1e-4


def least_cost(instance, model="facility"):
    """The optimum by another solver than the chapters', and by default by another model."""
    outcome = optimize(instance, model, "mip", solver="highs")
    assert outcome.status == "optimal"
    return outcome.cost


def lp_bound(instance, model):
    return mplsp.bound(instance, model=model, method="lp", solver="highs").lower_bound


def check_chapter_1(page):
    instance = page.instance
    totals = page.savings.loc["Total"]
    assert totals["Together"] == near(least_cost(instance))
    assert totals["Alone"] == near(least_cost(instance.replace(has_lane=False)))
    assert page.least[10] == near(least_cost(instance.replace(transfer_cost=10)))


def check_chapter_2(page):
    instance = page.instance
    optimum = least_cost(instance)
    assert page.least_cost == near(optimum)
    assert page.smaller_m["Optimum"].tolist() == near([optimum, optimum])
    assert page.lp_bound == near(lp_bound(instance, "mpcl"))
    assert page.lp_bound < page.cut_bound < optimum
    assert page.optima["All at the first plant"] == near(page.optima["Demand where it is"])
    with_overtime = instance.replace(overtime_cost=3, overtime_limit=20)
    assert page.least_cost - page.saving == near(least_cost(with_overtime))


def check_chapter_3(page):
    instance = page.instance
    fields = ("demand", "setup_cost", "unit_cost", "holding_cost")
    first_item = {name: getattr(instance, name)[:1, :1] for name in fields}
    uncapacitated = mplsp.Instance(capacity=1e6, **first_item)
    assert page.reach[-1] == near(optimum_by_enumeration(uncapacitated))
    for (first, stop), length in page.length.items():
        assert length == near(instance.setup_cost[0, 0, first] + page.cv[0, 0, 0, first, stop - 1])
    assert page.mpsp_bound == near(lp_bound(instance, "shortest-path"))
    assert page.mpcl_optimum == near(least_cost(instance))

    flows = page.flows_from(range(len(instance.plants)))
    bought = page.relaxed.variables["VI"][len(instance.items) - 1, 0, len(instance.periods) - 1].x
    arriving = sum(flow for (_, stop), flow in flows.items() if stop == len(instance.periods))
    assert arriving + bought == near(1)


def check_chapter_4(page):
    instance = page.instance
    optimum = least_cost(instance)
    restricted = least_cost(instance, "shortest-path")
    assert page.values["Optimum"].tolist() == near([optimum, optimum, restricted])
    assert page.advice["MPSP with its own setups"] == near(restricted)
    assert page.summed.loc["Aggregated"].tolist() == near([lp_bound(instance, "mpcl"), optimum])
    assert page.excess[1] == pytest.approx(0, abs=0.01)
    assert np.all(page.cheapest <= page.direct + 1e-9)
    assert page.cheapest[:, 0] == near(page.direct[:, 0])


def check_chapter_5(page):
    instance = page.instance
    _, plants, periods = instance.shape
    assert len(page.blocks) == plants * periods
    assert page.by_cbc == near(page.by_kernel)
    assert page.lp_bound == near(lp_bound(instance, "facility"))
    for bound in (page.capacity_bound, page.best_demand.lower_bound):
        assert page.lp_bound - 0.01 <= bound <= least_cost(instance) + 0.01
    said_to_win = any("have beaten the LP bound" in sentence for sentence in page.sentences)
    assert said_to_win == (page.market.value > lp_bound(instance, "facility"))
    assert "the plants earn the profits in the table" in page.notes


def check_chapter_6(page):
    instance = page.instance
    for plant in range(len(instance.plants)):
        items = page.items_of(instance, page.multipliers, plant, 0)
        by_cbc = subproblem.facility_subproblem(instance, page.multipliers, plant, 0)
        profit = page.search(items, instance.capacity[plant, 0], {}, [])
        assert profit == near(-subproblem.optimum(by_cbc))
    assert page.root_bound == near(page.by_sorting(page.harbour, instance.capacity[0, 0]))
    assert not any("120/220" in sentence for sentence in page.sentences)
    assert "the values are the same" not in page.notes


def check_chapter_7(page):
    instance = page.instance
    optimum = least_cost(instance, "shortest-path")
    assert lp_bound(instance, "shortest-path") - 0.01 <= page.dual <= optimum + 0.01
    for bound in (page.run.best.max(), page.plain.value.max(), page.written_out):
        assert bound <= page.dual + 0.01
    assert page.run.best.max() == near(page.papers_run.lower_bound)
    assert page.written_out == near(page.built_in)

    paper, good_start, _ = page.compared.to_numpy().T
    said_to_help = any("The good start helps early" in sentence for sentence in page.sentences)
    assert said_to_help == (good_start[0] < paper[0] and good_start[-1] > paper[-1])


class Rerun(NamedTuple):
    """A notebook, the replacements to make in its code, and a check of its variables afterwards."""

    notebook: str
    edits: dict[str, str]
    check: Callable


# These only save time.
FEW_TRANSFER_COSTS = {"[0, 1, 2, 4, 6, 8, 10, 14, 18, 22, 26, 30]": "[10]"}
FEW_SOLVES = {"range(100, 49, -10)": "[50]", "[1, 2, 3, 4, 6, 8, 10, 12, 15, 18]": "[12]"}
FEW_FACTORS = {"for factor in range(1, 10)": "for factor in (1, 2, 9)"}
FEW_EVALUATIONS = {
    "(6, 12, 61)": "(6, 12, 7)",
    "for seed in range(3)": "for seed in [0]",
    "plants=3, items=3, periods=3": "plants=2, items=2, periods=2",
    "iterations=60": "iterations=2",
}
SHORT_TIMING = {"items=6, seed=0": "items=2, periods=3", "(4, 6, 8, 10)": "[4]"}
SHORT_TRIALS = {
    "items=6, seed=2)": "items=1, periods=2, seed=2)",
    "items=6, seed=13)": "items=1, periods=2, seed=13)",
}

RERUNS = {
    "1 generated": Rerun("01-problem", GENERATED | FEW_TRANSFER_COSTS, check_chapter_1),
    "1 roomy": Rerun("01-problem", ROOMY | FEW_TRANSFER_COSTS, check_chapter_1),
    "2 generated": Rerun("02-mpcl", GENERATED | FEW_SOLVES, check_chapter_2),
    "2 roomy": Rerun("02-mpcl", ROOMY | FEW_SOLVES, check_chapter_2),
    "3 generated": Rerun("03-mpsp", GENERATED, check_chapter_3),
    "3 roomy": Rerun("03-mpsp", ROOMY, check_chapter_3),
    "4 generated": Rerun("04-facility-location", GENERATED | FEW_FACTORS, check_chapter_4),
    "4 roomy": Rerun("04-facility-location", ROOMY | FEW_FACTORS, check_chapter_4),
    "5 generated": Rerun("05-lagrangian", GENERATED | FEW_EVALUATIONS, check_chapter_5),
    "5 roomy": Rerun("05-lagrangian", ROOMY | FEW_EVALUATIONS, check_chapter_5),
    "6 generated": Rerun("06-subproblem", GENERATED | SHORT_TIMING, check_chapter_6),
    "6 roomy": Rerun("06-subproblem", ROOMY | SHORT_TIMING, check_chapter_6),
    "7 smaller": Rerun("07-subgradient", SMALLER | SHORT_TRIALS, check_chapter_7),
    "7 short of hours": Rerun("07-subgradient", SHORT_OF_HOURS | SHORT_TRIALS, check_chapter_7),
}


def code_cells(notebook, edits):
    """The notebook's code, a string for each cell. Each edit must apply in exactly one place."""
    cells = json.loads((NOTEBOOKS / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    for old, new in edits.items():
        assert sum(source.count(old) for source in sources) == 1, old
        sources = [source.replace(old, new) for source in sources]
    return sources


def lines_that_ignore_expect(source):
    """The lines on which `expect` is a statement of its own, so that it guards nothing."""
    lines = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and ast.unparse(node).startswith("expect("):
            lines.update(range(node.lineno, node.end_lineno + 1))
    return lines


@pytest.fixture
def run_cells(tmp_path, monkeypatch):
    """Run cells in this process, and return their variables.

    Among these, `notes` lists the statements whose `expect` failed, and `sentences` what was said.
    `unfounded` lists what a cell said after an `expect` that failed and guarded nothing.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MPLSP_STRICT", raising=False)
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: None)

    def run(sources):
        record = {"notes": [], "sentences": [], "unfounded": []}
        cell = SimpleNamespace()

        def expect(holds, statement):
            if not holds:
                record["notes"].append(statement)
                cell.refuted |= sys._getframe(1).f_lineno in cell.ignoring
            return bool(holds)

        def say(text):
            sentence = " ".join(text.split())
            record["sentences"].append(sentence)
            if cell.refuted:
                record["unfounded"].append(sentence)

        monkeypatch.setattr(pages, "expect", expect)
        monkeypatch.setattr(pages, "say", say)
        variables = {}
        with plt.rc_context():
            for number, source in enumerate(sources):
                cell.refuted = False
                cell.ignoring = lines_that_ignore_expect(source)
                exec(compile(source, f"<code cell {number}>", "exec"), variables)
        return SimpleNamespace(**variables | record)

    return run


IN_A_QUICK_RUN = ("1 generated", "2 generated", "3 generated", "6 generated")


@pytest.mark.parametrize(
    "rerun",
    [
        pytest.param(rerun, id=name, marks=[pytest.mark.slow] * (name not in IN_A_QUICK_RUN))
        for name, rerun in RERUNS.items()
    ],
)
def test_a_chapter_runs_on_other_data_and_says_nothing_false(run_cells, rerun):
    page = run_cells(code_cells(rerun.notebook, rerun.edits))
    assert page.unfounded == []
    rerun.check(page)


def test_a_sentence_under_its_own_note_is_noticed(run_cells):
    page = run_cells(
        [
            "from mplsp.plotting.pages import expect, say",
            "expect(\n    1 > 2,\n    'one is more',\n)\nexpect(True, 'so')\nsay('One is more.')",
            "if expect(1 > 2, 'two is less'):\n    say('Two is less.')\nsay('Both are numbers.')",
        ]
    )
    assert page.notes == ["one is more", "two is less"]
    assert page.sentences == ["One is more.", "Both are numbers."]
    assert page.unfounded == ["One is more."]
