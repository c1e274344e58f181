"""Chapter 8 and appendix A: the settings that they offer, and the text that must match the results.

The book's build runs these pages as they stand.
"""

import json
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import mplsp
from mplsp.batch import rows
from mplsp.experiments.claims import verdicts
from mplsp.experiments.quantities import solver_run
from mplsp.experiments.stored import RESULTS, published
from mplsp.experiments.tables import by_file
from mplsp.io import downloads
from tests.experiments.made_up import row

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
CHAPTER = "08-reproducing-the-paper"
APPENDIX = "A-audits"

ONE_LINE = {"`items` == 6": "`items` == 6 and plants == 2"}  # of Table 2, which is enough here
NO_RUN = {"= bounds_of(load(name))": "= [1.0, 2.0, 3.0]"}  # where only stored results matter
END_OF_LIVE_PART = "From here on we read the stored results"


def cells(page):
    """Each cell's type and text."""
    notebook = json.loads((NOTEBOOKS / f"{page}.ipynb").read_text(encoding="utf-8"))
    return [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]


def prose(page):
    return "\n\n".join(source for kind, source in cells(page) if kind == "markdown")


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    """Run a page's cells in this process, in an empty folder and without the benchmark files."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLSP_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("MPLSP_STRICT", "1")
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)

    def run(page, edits, until=None):
        """Return the sentences and wide tables that the page displays, and its variables."""
        code = ""
        for kind, source in cells(page):
            if until and until in source:
                break
            if kind == "code":
                code += f"{source}\n"
        for old, new in edits.items():
            assert code.count(old) == 1, old
            code = code.replace(old, new)
        names = {}
        with plt.rc_context():
            exec(code, names)
        return " ".join(" ".join(each.data for each in shown).split()), names

    return run


def scope(name):
    return {'SCOPE = "smallest"': f"SCOPE = {name!r}"}


@pytest.mark.slow  # the command's own test reproduces a line too
def test_with_the_files_chapter_8_reproduces_a_line_of_table_2(run_page, data_folder, monkeypatch):
    monkeypatch.setenv("MPLSP_DATA", str(data_folder))
    text, names = run_page(CHAPTER, ONE_LINE, until=END_OF_LIVE_PART)
    assert "uses 5 of the paper's files" in text and "to the cent in 1 of 1 lines" in text
    assert text.count(f"{published('table2').RL[6, 2]:,.2f}") == 3  # published, stored and fresh
    live = names["live"].loc[6, 2]
    for name in ("LR", "LR volume"):
        assert live[f"{name} fresh"] == pytest.approx(live[name], rel=0.005)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(("table", "count", "lines"), [("table 2", 60, 12), ("table 1", 240, 4)])
@pytest.mark.many_cases
def test_with_the_files_chapter_8_finishes_a_whole_table(
    run_page, data_folder, monkeypatch, capsys, table, count, lines
):
    monkeypatch.setenv("MPLSP_DATA", str(data_folder))
    by_file()[["RL", "LR", "LR volume"]].drop("AAA01226_0").to_csv("fresh-bounds.csv")
    text, _ = run_page(CHAPTER, scope(table), until=END_OF_LIVE_PART)
    assert f"uses {count} of the paper's files" in text and "1/1" in capsys.readouterr().err
    assert f"to the cent in {lines} of {lines} lines" in text


def test_without_the_files_chapter_8_compares_only_gains_and_a_long_run_resumes(run_page):
    Path("fresh-bounds.csv").write_text(",RL,LR,LR volume\ngenerated AAA01246_0,1,2,3\n")
    two_sizes = {
        "\"`class` == 'CASATA'\"": "\"`class` == 'CASATA' and `items` < 12 and plants < 6\""
    }
    text, names = run_page(CHAPTER, scope("table 2") | two_sizes, until=END_OF_LIVE_PART)
    assert "uses 2 generated instances" in text and "to the cent" not in text
    assert names["gains"].loc[(6, 4), ["LR fresh", "LR volume fresh"]].tolist() == [100, 200]
    computed = pd.read_csv("fresh-bounds.csv", index_col=0).loc["generated AAA01226_0"]
    assert computed["LR volume"] > computed.RL > 0


def test_without_the_files_table_1_has_a_line_for_each_class(run_page):
    _, names = run_page(CHAPTER, scope("table 1") | NO_RUN, until=END_OF_LIVE_PART)
    assert list(names["gains"].index) == ["CASATA", "CASATB", "CNSATA", "CNSATB"]


def test_chapter_8_downloads_its_files_and_sees_that_others_miss_the_paper(run_page, monkeypatch):
    def fetch(only):
        for path in (downloads.data_folder() / name for name in only):
            path.parent.mkdir(parents=True, exist_ok=True)
            mplsp.write(mplsp.generate(plants=2, items=2, periods=3), path)

    monkeypatch.setattr(downloads, "fetch", fetch)
    edits = {"DOWNLOAD = False": "DOWNLOAD = True", ".query(SCOPES[SCOPE])": ".head(1)"}
    text, _ = run_page(CHAPTER, edits, until=END_OF_LIVE_PART)
    assert "uses 1 of the paper's files" in text and "to the cent in 0 of 1 lines" in text


def test_an_unknown_scope_is_refused(run_page):
    with pytest.raises(mplsp.InputError, match="SCOPE must be one of"):
        run_page(CHAPTER, scope("table 3"))


def test_chapter_8_sets_bounds_against_plans_of_the_same_instance(run_page):
    """Count again from the CSV files, matching runs by the digest of the file that they read."""
    runs = pd.concat(pd.read_csv(path) for path in RESULTS.glob("*.csv"))
    has_one_block = runs.instance.str.fullmatch(r"[ABN]{3}012\d(6|12)_\d")
    runs = runs[(runs.reading == "per-plant") | has_one_block]
    on_mpsp = runs.settings.str.contains("model=shortest-path", na=False)
    volume = runs[runs.settings == "iterations=5000&method=volume&model=shortest-path"]
    plans = runs[runs.method.isin(["solve", "optimize"]) & ~on_mpsp]
    files = volume.join(plans.groupby("digest").cost.min().rename("cheapest"), on="digest")
    count = (files.value > files.cheapest + 0.01).sum()

    text, _ = run_page(CHAPTER, NO_RUN, until="Cheaper plans could only raise that count")
    assert f"On {count} of the 480 files, the bound on MPSP lies above" in text


@pytest.mark.parametrize("page", [CHAPTER, APPENDIX])
@pytest.mark.slow
def test_the_pages_show_runs_at_the_papers_limit(run_page, tmp_path, monkeypatch, page):
    monkeypatch.delenv("MPLSP_STRICT")  # the text speaks of the runs of 180 s
    path = tmp_path / "paper.csv"
    rows.prepare(path)
    for name, value in by_file().RL.items():
        rows.append(path, row(name, solver_run(1800), 1.01 * value) | {"format": rows.FORMAT})
    edits = {
        "LIMIT = 180 ": "LIMIT = 1800 ",
        "rows = results()": f"rows = results(folder={[str(RESULTS), str(tmp_path)]})",
    }
    _, names = run_page(page, edits | (NO_RUN if page == CHAPTER else {}))
    expected = 1.01 * published("table2").RL
    assert names["table_2"].LIF.tolist() == pytest.approx(expected.tolist(), abs=0.02)


def test_appendix_a_numbers_the_claims_as_its_table_does():
    listed = re.findall(r"^\d+\. \*\*(.*?)\*\*", prose(APPENDIX), re.MULTILINE)
    stated = verdicts().stated
    for words, (claim, gain) in zip(listed, stated.items(), strict=True):
        assert re.findall(r"[\d.]+%", words) == ([] if pd.isna(gain) else [f"{gain:.2f}%"])
        if "CPLEX" not in claim:
            assert ("LIF" in claim) == ("final bound" in words)
            assert ("LipC" in claim) == ("after cuts" in words)


def test_appendix_a_has_the_command_for_every_file_of_results():
    commands = re.findall(r"\| `(.*)` \|$", prose(APPENDIX), re.MULTILINE)
    last_words = {re.split(r"[ .]", command)[-1] for command in commands}
    assert "reproduce" in last_words  # which writes paper.csv
    assert {path.stem for path in RESULTS.glob("*.csv")} - last_words == {"paper"}
