"""Build the wheel and use it from a new environment outside the checkout, without a network."""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import venv
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest
import yaml

import mplsp

ROOT = Path(__file__).parents[1]


def run(*command, says="", **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr
    assert says in done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    (path,) = folder.glob("*.whl")
    return path


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """Runs a program of an environment in which nothing can be written beside the package."""
    home = tmp_path_factory.mktemp("home")
    venv.create(home / "env", symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    programs, site = Path(paths["scripts"]), Path(paths["purelib"])
    pip = (sys.executable, "-m", "pip", "--python", home / "env")
    run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel, cwd=home)
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    # Permissions would not stop root; a file in the place of each cache folder stops everyone.
    for package in list(site.glob("mplsp/**/__init__.py")):
        (package.parent / "__pycache__").touch()
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "NUMBA_", "XDG_"))
    }

    def installed(program, *arguments, says="", **settings):
        environment = {**inherited, "HOME": str(home), **settings}
        return run(programs / program, *arguments, says=says, cwd=home, env=environment)

    assert installed("python", "-c", "import mplsp; print(mplsp.__file__)").startswith(str(site))
    return installed


def test_the_wheel_holds_the_whole_package_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (path for path in (ROOT / "mplsp").rglob("*") if "__pycache__" not in path.parts)
    assert packed == {path.relative_to(ROOT).as_posix() for path in files if path.is_file()}
    assert {"mplsp/io/checksums.txt", "mplsp/experiments/published/table2.csv"} <= packed


def test_the_module_needs_none_of_the_books_tools(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        lines = message_from_bytes(archive.read(name)).get_all("Requires-Dist")
    required = [line for line in lines if "extra ==" not in line]
    assert any(line.startswith("mip") for line in required)
    tools = re.compile("jupyter|sphinx|myst|nb|ipy|dask|pytest|playwright")
    assert not list(filter(tools.match, required))


def test_the_wheel_and_the_citation_have_the_modules_version(wheel):
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert wheel.name.split("-")[1] == citation["version"] == mplsp.__version__


def test_help(installed):
    assert "reproduce" in installed("mplsp", "--help")


@pytest.mark.slow  # it compiles the bounds
def test_generate_solve_and_check(installed):
    installed("mplsp", "generate", "--plants=2", "--items=2", "--periods=3", "--out=case.xlsx")
    installed("mplsp", "bound", "case.xlsx", says="compiling")
    solve = ("solve", "case.xlsx", "--time-limit=5", "--gap=0.5", "--json", "--out=plan.json")
    found = json.loads(installed("mplsp", *solve, NUMBA_DISABLE_JIT="1"))  # saves a minute
    report = json.loads(installed("mplsp", "check", "case.xlsx", "plan.json", "--json"))
    assert 0 < found["lower_bound"] <= found["cost"] == pytest.approx(report["cost"])


def readme_blocks(language):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", readme, re.MULTILINE | re.DOTALL)


@pytest.mark.slow  # it compiles the search
def test_the_readmes_examples_run_as_printed(installed):
    paper, solver = (installed("python", "-c", block) for block in readme_blocks("python"))
    lp_bound, lagrangian_bound = map(float, paper.split())
    assert 0.99 * lp_bound < lagrangian_bound
    assert "lower bound" in solver.lower()

    copy = "import mplsp, shutil; shutil.copy(mplsp.__path__[0] + '/data/paint-rules.xlsx', '{}')"
    installed("python", "-c", copy.format("plants.xlsx"))
    (block,) = (block for block in readme_blocks("sh") if "plants.xlsx" in block)
    _, checked, _ = (installed(*shlex.split(line, comments=True)) for line in block.splitlines())
    assert "feasible" in checked
    assert "feasible" in installed("mplsp", "check", "plants.xlsx", "next.xlsx")


@pytest.mark.posix  # Windows does not take the user's folder from HOME
def test_compiled_code_is_cached_in_the_users_folder(installed):
    script = (
        "import mplsp, pathlib; from mplsp.routes import Routes;"
        "Routes(mplsp.generate(plants=1, items=1));"
        "print(*pathlib.Path.home().rglob('*.nbi'))"
    )
    cached = installed("python", "-c", script)
    assert "route_costs" in cached
    assert "site-packages" not in cached
