"""mplsp.solve on ten families of problems, beside HiGHS on MPCL with tightened lots."""

import time
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mplsp
from benchmarks.command import options, write_undated
from benchmarks.families import FAMILIES, draw
from mplsp._support.deadline import Deadline
from mplsp._support.isolation import run_isolated
from mplsp.batch.jobs import Job
from mplsp.batch.methods import Cells, checked
from mplsp.batch.runner import run
from mplsp.experiments.benchmarks import duels
from mplsp.models import mpcl
from mplsp.models.formulation import where
from mplsp.models.highs import load_integer
from mplsp.models.matrix import Matrix
from mplsp.models.request import Request
from mplsp.surplus import without_needless_surplus

SEEDS = (0, 1)  # the search was tuned on the seeds 2 to 5


def highs(instance: mplsp.Instance, time_limit: float) -> Cells:
    """HiGHS can overrun its limit by minutes, so it is stopped, with no answer, at twice that."""
    try:
        return run_isolated(solve_tightened, instance, time_limit, timeout=2 * time_limit)
    except TimeoutError:
        return {"value": 0.0, "status": "overran its limit", "limit": time_limit}


def solve_tightened(instance: mplsp.Instance, time_limit: float) -> Cells:
    """A lot is at most what its plant has time for. Building the model is off the clock."""
    formulation = mpcl.build(instance)
    model = formulation.model
    X = formulation.variables["X"]
    Z = formulation.variables["Z"]
    overtime = np.where(instance.overtime_cost < np.inf, instance.overtime_limit, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        largest = (instance.capacity + overtime - instance.setup_time) / instance.unit_time
    for cell in where(instance.can_make & np.isfinite(largest)):
        model += X[cell] <= max(largest[cell], 0) * Z[cell]
    matrix = Matrix.of(model)
    program = load_integer(formulation, matrix, Request("mip", 1, time.time() + time_limit))
    program.solve(Deadline(time_limit))
    solver = program.highs
    solution = solver.getSolution()
    found = {}
    if solution.value_valid:
        plan = formulation.decode(np.array(solution.col_value))
        found = checked(instance, without_needless_surplus(plan))
    return {
        "value": max(solver.getInfo().mip_dual_bound, 0),
        "status": solver.modelStatusToString(solver.getModelStatus()).lower(),
        "seconds": solver.getRunTime(),
        "limit": time_limit,
        **found,
    }


def main(arguments: list[str] | None = None) -> None:
    parser = options(__doc__)
    add = parser.add_argument
    add("--contender", choices=list(duels.ON_SHAPES), help="default: all")
    add("--only", default="*", metavar="PATTERN", help="the instances to run, such as 'moulds-*'")
    add("--jobs", type=int, default=1, help="each needs a core of its own")
    chosen = parser.parse_args(arguments)
    names = [f"{family}-{seed}" for family in FAMILIES for seed in SEEDS]
    if not (names := [name for name in names if fnmatchcase(name, chosen.only)]):
        parser.error(f"none of the instances matches {chosen.only!r}")
    contenders = [c for name, c in duels.ON_SHAPES.items() if chosen.contender in (None, name)]
    with TemporaryDirectory() as folder:
        batch = []
        for name in names:
            family, seed = name.split("-")
            file = Path(folder, f"{name}.xlsx")
            write_undated(mplsp.Instance(**draw(family, int(seed))), file)
            batch += [Job(file, "per-plant", *contender) for contender in contenders]
        run(batch, chosen.out / "shapes.csv", jobs=chosen.jobs)
    print(duels.shape_gaps(chosen.out).to_string(float_format="{:.3f}".format, na_rep="-"))


if __name__ == "__main__":
    main()
