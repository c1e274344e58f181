"""Simulated annealing on the setups, with the flows solved exactly after every change.

Where capacity is tight, many changes overload a slot and would have to buy stock. So the walk may
violate the capacity, by a fictitious overtime beyond any that the instance allows. The penalty
rises while there is a violation and falls while there is none. The walk thus keeps crossing the
border of the feasible plans; only those count.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mplsp._support.deadline import Deadline
from mplsp.compiled import compiled_inner
from mplsp.heuristics.flows import Allocation
from mplsp.heuristics.flows.changes import try_change
from mplsp.heuristics.flows.simplex import Scratch
from mplsp.heuristics.flows.state import Flows, uses_overtime
from mplsp.heuristics.guide import Guide
from mplsp.heuristics.moves import LONGEST_CHANGE, propose
from mplsp.instance import Floats
from mplsp.lagrangian import FacilityRelaxation
from mplsp.routes.slots import Flags, Indices
from mplsp.routes.window import Window


class AnnealingSettings(NamedTuple):
    fall: float = 4  # the first temperature over the last
    stages: tuple[int, int] = (15, 300)  # the fewest and the most; the penalty changes after each
    moves_per_setup: int = 20  # in a stage, where those limits allow
    batch: int = 2000  # moves between two looks at the clock
    many_demands: int = 50_000  # with more, a batch can take seconds, so its size follows the clock
    many_demands_of_an_item: int = 100  # likewise, since a move can touch them all
    batch_seconds: float = 0.2
    descent: int = 20  # the last stage, which only descends, gets this part of moves and time
    # The penalty is multiplied where capacity is violated, elsewhere, and when it is nowhere.
    penalty_factors: tuple[float, float, float] = (1.8, 1.07, 0.78)
    penalty_range: tuple[float, float] = (0.03, 1e12)


_DEFAULTS = AnnealingSettings()


class Cooling(NamedTuple):
    """The settings of one run of the annealing."""

    window: tuple[int, int]  # the periods to work on: the first, and the one after the last
    moves: int
    heat: float  # the first temperature, in the guide's setup_worth
    overtime: float  # the first penalty, in the guide's time_worth; infinite for no violation


class Annealing:
    """One thread's means to make annealing runs."""

    def __init__(
        self,
        relaxation: FacilityRelaxation | Window,
        guide: Guide,
        seed: int,
        settings: AnnealingSettings = _DEFAULTS,
    ) -> None:
        self._settings = settings
        self._guide = guide
        self._plants = len(relaxation.network.lines)
        self._random = np.random.default_rng(seed)
        self._change = np.zeros((LONGEST_CHANGE, 2), np.uint32)
        demands = np.diff(relaxation.network.first_demand)
        self._is_vast = bool(
            demands.sum() > settings.many_demands
            or demands.max() > settings.many_demands_of_an_item
        )
        self._most_moves = 1 if self._is_vast else settings.batch
        self.allocation = Allocation(relaxation)

    def cool(
        self, setups: Flags, cooling: Cooling, seconds: float, stopped: Callable[[], bool]
    ) -> tuple[float, Flags]:
        """`run`, with the deadline in the two parts that notebooks give."""
        return self.run(setups, cooling, Deadline(seconds).until(stopped))

    def run(self, setups: Flags, cooling: Cooling, deadline: Deadline) -> tuple[float, Flags]:
        """Return the cost and setups of the best plan met, hurrying to end by the deadline."""
        settings = self._settings
        guide = self._guide
        allocation = self.allocation
        first, end = cooling.window
        penalty = np.full(len(guide.capacity_prices), math.inf)
        penalty[max(first - 1, 0) * self._plants : (end + 1) * self._plants] = cooling.overtime
        in_window = 1 + setups[:, first * self._plants : end * self._plants].sum()
        stages = int(
            np.clip(cooling.moves / (settings.moves_per_setup * in_window), *settings.stages)
        )

        def progress() -> float:
            return (
                1.0 if deadline.is_cancelled() else deadline.elapsed / max(deadline.seconds, 1e-9)
            )

        best_cost = math.inf
        best_setups = setups.copy()
        stage = 0
        cooled = 1 - 1 / settings.descent
        while stage < stages and not (self._is_vast and deadline.is_cancelled()):
            last = stage == stages - 1  # which descends from the best plan, without a violation
            if last:
                setups = best_setups if best_cost < math.inf else setups
                best_cost = allocation.move_to(setups)
                best_setups = allocation.flows.is_open.copy()
            else:
                allocation.move_to(setups, guide.capacity_prices + penalty * guide.time_worth)
            temperature = 0.0 if last else cooling.heat / settings.fall ** (stage / stages)
            moves = cooling.moves // (settings.descent if last else stages) + 1
            batch = min(settings.batch, moves // 3 + 1)
            stage += 1
            while moves > 0:
                size = min(batch, self._most_moves)
                started = deadline.elapsed
                best_cost = self._walk(cooling.window, temperature, size, best_cost, best_setups)
                moves -= size
                if self._is_vast:
                    fitting = size * settings.batch_seconds / (deadline.elapsed - started + 1e-6)
                    self._most_moves = 1 + int(min(fitting, 2 * size))
                if progress() >= (1 if last else cooled * stage / (stages - 1)):
                    break
            if not last:
                stage = max(stage, min(int(progress() / cooled * (stages - 1)), stages - 1))
                setups = allocation.flows.is_open.copy()
                penalty = _next_penalty(penalty, allocation.overloaded(), settings)
        return best_cost, best_setups

    def _walk(
        self,
        window: tuple[int, int],
        heat: float,
        moves: int,
        best_cost: float,
        best_setups: Flags,
    ) -> float:
        """Make some moves around one period of the window, chosen by the guide's doubt."""
        guide = self._guide
        allocation = self.allocation
        first, end = window
        doubt = guide.doubt[first:end].cumsum()
        period = first + int(doubt.searchsorted(self._random.random() * doubt[-1]))
        cost = allocation.refresh()
        if cost == math.inf:
            return best_cost
        return _walk(
            allocation.flows,
            allocation.scratch,
            guide.appeal,
            self._plants,
            (max(first, min(period - 1, end - 3)), min(end, max(period + 2, first + 3))),
            self._change,
            float(heat * guide.setup_worth),
            moves,
            int(self._random.integers(2**31)),
            cost,
            best_cost,
            best_setups,
        )


def _next_penalty(penalty: Floats, overloaded: Flags, settings: AnnealingSettings) -> Floats:
    used, elsewhere, unused = settings.penalty_factors
    changed = penalty * (np.where(overloaded, used, elsewhere) if overloaded.any() else unused)
    return np.where(np.isinf(penalty), penalty, changed.clip(*settings.penalty_range))


@compiled_inner
def _walk(
    flows: Flows,
    scratch: Scratch,
    appeal: Floats,
    plants: int,
    window: tuple[int, int],
    change: Indices,
    temperature: float,
    moves: int,
    seed: int,
    cost: float,
    best_cost: float,
    best_setups: Flags,
) -> float:
    np.random.seed(seed)
    for _ in range(moves):
        size = propose(flows, appeal, plants, window, change)
        if size == 0:
            continue
        # Drawing the acceptable rise first lets the simplex method stop as soon as it is passed.
        allowed = -temperature * np.log(1 - np.random.random())
        added = try_change(flows, scratch, change, size, allowed)
        if added < np.inf:
            cost += added
            if cost + 1e-10 * abs(cost) < best_cost and not uses_overtime(flows):
                best_cost = cost
                for index in range(best_setups.size):
                    best_setups.flat[index] = flows.is_open.flat[index]
    return best_cost
