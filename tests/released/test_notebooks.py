"""The quick ones of the released notebooks run, and the runner tells a break from a false claim."""

import pandas as pd
import pytest

from tests.released import history
from tests.released.history import Page
from tests.released.notebooks import alike, main, report, run_page

# Old copies of pages that run no timed search, so that their claims must hold too. Between them
# they use the models, both relaxations, the kernel, the step rules and the stored results.
QUICK = [
    pytest.param("fa82484", "05-lagrangian", marks=pytest.mark.slow),
    ("fa82484", "06-subproblem"),
    ("fa82484", "08-reproducing-the-paper"),
    ("b0b0881", "A-audits"),
    ("b0b0881", "B-benchmarks"),
]
NEED_PANDAS_3 = [("fa82484", "08-reproducing-the-paper")]  # for `sum(axis=None)`


@pytest.mark.parametrize(("release", "name"), QUICK)
def test_a_released_page_runs(git_history, release, name):
    if (release, name) in NEED_PANDAS_3 and pd.__version__.startswith("2."):
        pytest.skip("the page's own code needs pandas 3, as it did at its release")
    (page,) = (page for page in history.pages(release) if page.name == name)
    outcome = run_page(page)
    if outcome.verdict == "DIFFERS":  # a claim on stored rows is about those of its release
        outcome = run_page(page, released_rows=True)
    assert outcome.verdict == "ok", "\n".join(outcome.breaks + outcome.false_claims)


def test_a_false_claim_hides_no_break_after_it(capsys):
    cells = (
        "from mplsp.plotting.pages import expect\nassert 1 > 2\nexpect(2 > 3, 'two is more')",
        "import mplsp\ninstance = mplsp.generate(plants=0, items=1)",
        "instance.demand",
        "exec('assert False')",  # as an assertion inside the package
        "import logging\nlogging.getLogger('mplsp').error('a step failed')",
    )
    assert report([Page("made-up", "page", cells)]) == 1
    printed = capsys.readouterr().out
    assert "false in code cell 1: 1 > 2" in printed
    assert "false in code cell 1: expect(2 > 3, 'two is more')" in printed
    assert "InputError" in printed and "AssertionError" in printed
    assert "code cell 3" not in printed
    assert "code cell 5 logged an error: a step failed" in printed


@pytest.mark.parametrize(("code", "status"), [("assert 1 > 2", 3), ("import os; os._exit(0)", 1)])
def test_a_false_claim_and_a_sudden_end_have_their_own_statuses(code, status):
    assert report([Page("made-up", "page", (code,))]) == status


def test_the_same_code_runs_once():
    first = Page("first", "page", ("x = 1",))
    second = Page("second", "page", ("x = 1  # one",))
    third = Page("third", "page", ("x = 2",))
    assert alike([first, second, third]) == [[first, second], [third]]
    assert alike([first, second], released_rows=True) == [[first], [second]]


def test_a_name_that_no_page_has_is_refused(git_history, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["01", "no-such-page"])
    assert "no page has 'no-such-page'" in capsys.readouterr().err
