"""A plan: what is made, moved and bought."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mplsp.errors import InputError
from mplsp.instance import Floats, Instance

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "production": ("item", "plant", "period"),
    "stock": ("item", "plant", "period"),
    "transfers": ("item", "from_plant", "to_plant", "period"),
    "initial_stock": ("item", "plant"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The decisions for an instance. Setups and stock follow from them.

    A plan need not be feasible: :func:`mplsp.check` says whether it is, and what it costs.

    Parameters
    ----------
    instance
        The problem that the plan is for.
    production
        Units made, by ``[item, plant, period]``.
    transfers
        Units moved, by ``[item, from_plant, to_plant, period]``.
    initial_stock
        Units bought before the first period, by ``[item, plant]``.
    """

    instance: Instance
    production: Floats
    transfers: Floats
    initial_stock: Floats

    def __post_init__(self) -> None:
        items, plants, periods = self.instance.shape
        shapes = {
            "production": (items, plants, periods),
            "transfers": (items, plants, plants, periods),
            "initial_stock": (items, plants),
        }
        for name, shape in shapes.items():
            try:
                array = np.array(getattr(self, name), dtype=float)
            except (TypeError, ValueError):
                raise InputError(f"{name} must be a regular array of numbers") from None
            if array.shape != shape:
                raise InputError(f"{name} has the shape {array.shape}, but needs {shape}")
            if not np.isfinite(array).all():
                raise InputError(f"{name} holds a value that is not a finite number")
            object.__setattr__(self, name, array)

    @property
    def setups(self) -> NDArray[np.bool_]:
        """True where something is made, by ``[item, plant, period]``."""
        return self.production > 0

    @property
    def stock(self) -> Floats:
        """Units left at the end of each period, by ``[item, plant, period]``; negative if short."""
        arrivals = self.production + self.transfers.sum(axis=1)
        departures = self.instance.demand + self.transfers.sum(axis=2)
        stock = self.initial_stock[:, :, None] + np.cumsum(arrivals - departures, axis=2)
        rounding = 1e-13 * np.cumsum(np.abs(departures), axis=2)
        return np.where(np.abs(stock) <= rounding, 0.0, stock)

    @property
    def load(self) -> Floats:
        """Time used for setups and production, by ``[plant, period]``."""
        data = self.instance
        return (data.setup_time * self.setups + data.unit_time * self.production).sum(axis=0)

    def table(self, name: str) -> "pd.DataFrame":
        """Return the nonzero quantities of one kind, a labelled row each.

        Parameters
        ----------
        name
            ``"production"``, ``"stock"``, ``"transfers"`` or ``"initial_stock"``.
        """
        from mplsp.frames import LabelledFrame

        if name not in _COLUMNS:
            raise InputError(f"a plan has no table {name!r}; choose from {', '.join(_COLUMNS)}")
        quantities = getattr(self, name)
        nonzero = np.nonzero(quantities)
        columns = {}
        for column, indices in zip(_COLUMNS[name], nonzero, strict=True):
            labels = getattr(self.instance, column.split("_")[-1] + "s")
            columns[column] = [labels[index] for index in indices]
        return LabelledFrame({**columns, "quantity": quantities[nonzero]})

    def __repr__(self) -> str:
        return f"<Plan with {self.setups.sum()} setups for {self.instance!r}>"
