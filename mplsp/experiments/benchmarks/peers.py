"""`solve` beside the open solvers, with equal time and one thread each."""

import pandas as pd

from mplsp._support.arguments import require_choice
from mplsp.batch.jobs import encode
from mplsp.experiments.benchmarks.sets import gaps
from mplsp.experiments.catalogue import catalogue
from mplsp.experiments.stored import RESULTS, Folder, Quantity, finished, published
from mplsp.result import OPTIMAL_GAP

PEER_SECONDS = 60
PEER_SETS = ("benchmark", "single-plant")
_MODELS = ("facility", "mpcl")
PEERS = [(solver, model) for solver in ("highs", "cbc") for model in _MODELS]


def rivals(seconds: float = PEER_SECONDS) -> dict[str, Quantity]:
    """The solvers of the module, and SCIP, which only a clone's benchmarks can run."""
    runs = {}
    for solver, model in PEERS:
        settings = {"method": "mip", "model": model, "solver": solver, "time_limit": seconds}
        runs[f"{solver} {model}"] = Quantity("optimize", settings)
    for model in _MODELS:
        settings = {"model": model, "time_limit": seconds}
        runs[f"scip {model}"] = Quantity("benchmarks.scip:optimize", settings)
    return runs


def peer_files(name: str = "benchmark") -> list[str]:
    """The files of a set on which the rivals run.

    Of ``"benchmark"``: each size once with high and once with low setup cost, and each class three
    times. Of ``"single-plant"``: those with a published optimum, which are one of each size.
    """
    require_choice("name", name, PEER_SETS)
    if name == "single-plant":
        return list(published(name).index)
    files = catalogue().query("replicate == 0").reset_index()
    by_size = files.groupby(["items", "plants"]).instance.agg(list)
    return [names[half + size % 4] for size, names in enumerate(by_size) for half in (0, 4)]


def peer_gaps(folder: Folder = RESULTS, name: str = "benchmark") -> pd.DataFrame:
    """Gaps by file and contender, at the longest time limit stored; empty without a plan.

    ``best peer`` sets the best bound of any peer against the best plan of any. We are ``level`` if
    our gap is no greater than that, or within the tolerance at which a plan counts as optimal.
    """
    rows = finished("peers", folder)
    seconds = rows.limit.max()
    rows = rows[rows.limit == seconds]
    names = {encode(run.settings): who for who, run in rivals(seconds).items()}
    rows = rows.assign(who=rows.settings.map(names).fillna("mplsp"))
    bounds, costs = (
        rows.pivot(index="instance", columns="who", values=of) for of in ("value", "cost")
    )
    table = (100 * (1 - bounds / costs)).clip(lower=0).reindex(columns=["mplsp", *names.values()])
    if seconds == PEER_SECONDS:  # then our own runs are those of the set
        table["mplsp"] = table.mplsp.fillna(gaps(name, folder).gap.astype(float))
    peers = [who for who in names.values() if who in bounds]
    best = 100 * (1 - bounds[peers].max(axis=1) / costs[peers].min(axis=1))
    table["best peer"] = best.clip(lower=0)
    table["level"] = table.mplsp <= table["best peer"].fillna(100).clip(lower=100 * OPTIMAL_GAP)
    return table.reindex([file for file in peer_files(name) if file in table.index])
