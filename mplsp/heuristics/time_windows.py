"""Anneal a long horizon window by window. A pass goes from its first period to its last.

A move then costs no more than on a short horizon. And each window keeps its own best plan, whereas
a run on the whole horizon has to be lucky in all periods at once.
"""

import math
from typing import NamedTuple

import numpy as np

from mplsp._support.deadline import Deadline
from mplsp._support.draws import log_uniform
from mplsp.heuristics.annealing import Annealing, AnnealingSettings, Cooling
from mplsp.heuristics.guide import Guide
from mplsp.instance import Floats
from mplsp.routes.graph import Supplies
from mplsp.routes.network import Lists
from mplsp.routes.slots import Flags
from mplsp.routes.window import Window


class TimeWindowSettings(NamedTuple):
    least_periods: int = 32  # with fewer, runs on the whole horizon do as well
    periods: tuple[int, int] = (8, 60)  # of a window; a narrower one leaves the lots no room
    widest: float = 2 / 3  # of the horizon
    most_setups: int = 300  # in a window; with more, polishing is quicker
    moves: tuple[int, int] = (200, 2000)  # for each setup of a window
    heat: tuple[float, float] = (0.05, 0.3)  # from a polish's to a restart's
    penalty_factor: float = 2.0  # times the penalty of a restart
    periods_per_share: float = 16  # so many earn the passes as much work as the rest of a round
    in_a_round: int = 2  # passes, so that the borders of the windows move
    overrun: float = 2  # a window may take so many times its part of the pass's time


class TimeWindows:
    """One thread's means to make passes. The ``surcharges`` are added to the setup costs."""

    def __init__(
        self,
        lists: Lists,
        guide: Guide,
        penalty: float,
        surcharges: Floats,
        random: np.random.Generator,
        settings: TimeWindowSettings,
        annealing: AnnealingSettings,
    ) -> None:
        self._lists = lists
        self._guide = guide
        self._penalty = settings.penalty_factor * penalty
        self._surcharges = surcharges
        self._random = random
        self._settings = settings
        self._annealing = annealing
        self._periods = len(guide.doubt)

    def share(self, setups: Flags) -> float:
        """The work that passes deserve, as a multiple of that of the runs on the whole horizon."""
        settings = self._settings
        if self._periods < settings.least_periods or self._widest(setups) < settings.periods[0]:
            return 0
        return self._periods / settings.periods_per_share

    def run(
        self, setups: Flags, supplies: Supplies, moves: float, deadline: Deadline
    ) -> tuple[Flags, int]:
        """Aim at so many moves from a plan. Return setups that cost no more, and the moves made."""
        settings = self._settings
        setups = setups.copy()
        windows = self._draw_windows(setups)
        moves_per_setup = np.clip(moves / (1 + 2 * setups.sum()), *settings.moves)
        moves_made = 0
        for done, periods in enumerate(windows):
            if deadline.has_passed():
                break
            window = Window(self._lists, supplies, periods)
            own = setups[:, window.slots].copy()
            cooling = Cooling(
                window=(0, len(periods)),
                moves=int(moves_per_setup * (5 + own.sum())),
                heat=log_uniform(self._random, *settings.heat),
                overtime=self._penalty,
            )
            moves_made += cooling.moves
            part = deadline.share(min(settings.overrun / (len(windows) - done), 1))
            if found := self._improve(window, periods, own, cooling, part):
                setups[:, window.slots], supplies = found
        return setups, moves_made

    def _widest(self, setups: Flags) -> int:
        settings = self._settings
        fitting = settings.most_setups * self._periods // (1 + int(setups.sum()))
        return min(fitting, settings.periods[1], int(settings.widest * self._periods))

    def _draw_windows(self, setups: Flags) -> list[range]:
        """Each overlaps the one before by half."""
        widest = max(self._widest(setups), 1)
        narrowest = min(self._settings.periods[0], widest)
        step = max(round(log_uniform(self._random, narrowest, widest) / 2), 1)
        starts = range(-int(self._random.integers(step)), self._periods - step, step)
        return [range(max(first, 0), min(first + 2 * step, self._periods)) for first in starts]

    def _improve(
        self, window: Window, periods: range, setups: Flags, cooling: Cooling, deadline: Deadline
    ) -> tuple[Flags, Supplies] | None:
        """The window's new setups and all supplies, if they cost no more than the old ones."""
        if not len(window.item):
            return None
        seed = int(self._random.integers(2**31))
        annealing = Annealing(window, self._guide.within(periods), seed, self._annealing)
        allocation = annealing.allocation
        allocation.add_surcharge(self._surcharges[:, window.slots])
        old_cost = allocation.solve(setups)
        cost, found = annealing.run(setups, cooling, deadline)
        if cost <= old_cost < math.inf and allocation.move_to(found) < math.inf:
            return found, window.in_whole(allocation.supplies())
        return None
