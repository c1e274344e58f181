"""The advice that the annealing takes from a relaxed solution."""

import copy
import math
from typing import NamedTuple

import numpy as np

from mplsp.instance import Floats
from mplsp.lagrangian import Ascent, FacilityRelaxation
from mplsp.routes.slots import Flags


class GuideSettings(NamedTuple):
    rounding: float = 0.3  # below a half, since a missing setup costs more than a spare one
    least_appeal: float = 0.25  # of the mean, so that a setup which the relaxation shuns is tried
    least_doubt: float = 1e-3  # of a setup that the relaxation has decided
    least_scarcity: float = 0.3  # of the mean, for a period with time to spare
    least_worth: float = 1e-3  # of the bound for each setup: one that costs only time needs a heat


_DEFAULTS = GuideSettings()


class Guide:
    """What a relaxation says about good plans, and the scales of an instance.

    Attributes
    ----------
    setups
        The rounded averaged setups, by ``[item, slot]``.
    capacity_prices
        What a unit of time is worth, by slot.
    appeal
        Running sums of each setup's chance to be tried.
    doubt
        Each period's share of the attention: more where setups are fractional and time is dear.
    setup_worth, time_worth
        The cost of a typical setup, and that cost for each unit of time that its lot takes.
    """

    def __init__(
        self,
        relaxation: FacilityRelaxation,
        ascent: Ascent,
        capacity_prices: Floats | None = None,
        settings: GuideSettings = _DEFAULTS,
    ) -> None:
        lists = relaxation.lists
        network = relaxation.network
        average = lists.by_slot(ascent.setups).clip(0, 1)
        self._average = average
        self.setups = average > settings.rounding
        if capacity_prices is None:
            capacity_prices = relaxation.evaluate(ascent.prices).capacity_prices
        self.capacity_prices = lists.by_slot(capacity_prices)

        usual = average.sum() / max(lists.possible.sum(), 1)
        appeal = (average + max(settings.least_appeal * usual, 1e-6)) * lists.possible
        self.appeal = np.pad(appeal.cumsum(axis=1), ((0, 0), (1, 0)))
        by_period = -1, len(network.lines)
        scarcity = self.capacity_prices.reshape(by_period).mean(axis=1) + 1e-100
        doubt = (average * (1 - average) + settings.least_doubt).sum(axis=0)
        doubt = doubt.reshape(by_period).sum(axis=1)
        doubt *= scarcity / scarcity.mean() + settings.least_scarcity
        self.doubt = doubt / doubt.sum()

        setup_cost, setup_time, unit_time = (
            each[: len(average)]
            for each in (network.setup_cost, network.setup_time, network.unit_time)
        )
        least = settings.least_worth * abs(ascent.lower_bound) / average.size + 1e-100
        weights = appeal + 1e-100
        worth = np.maximum(setup_cost, least)
        self.setup_worth = math.exp(np.average(np.log(worth), weights=weights))
        units = np.bincount(lists.item, network.demand[: len(lists.item)], len(average))
        work = units @ np.average(unit_time, axis=1, weights=weights) + (average * setup_time).sum()
        self.time_worth = self.setup_worth * (1 + average.sum()) / (work or 1.0)

    def within(self, periods: range) -> "Guide":
        """The advice for some periods alone, with the scales of the whole instance."""
        lines = len(self.capacity_prices) // len(self.doubt)
        first = periods.start * lines
        end = periods.stop * lines
        part = copy.copy(self)
        part._average = self._average[:, first:end]
        part.setups = self.setups[:, first:end]
        part.capacity_prices = self.capacity_prices[first:end]
        part.appeal = self.appeal[:, first : end + 1].copy()
        part.doubt = self.doubt[periods.start : periods.stop]
        return part

    def draw(self, random: np.random.Generator) -> Flags:
        """The rounded setups, and one more wherever an item's small averages add up to a whole.

        Over many periods or identical machines, every average can be too small to be rounded up.
        """
        head_start = random.uniform(0.5, 1, (len(self.setups), 1))  # early is safer than late
        so_far = (head_start + (self._average * ~self.setups).cumsum(axis=1)).astype(int)
        return self.setups | (np.diff(so_far, prepend=0) > 0)
