"""A variable is a number, or a category, which enters a linear model as indicator columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
HUGE = 100  # levels


class Variable(NamedTuple):
    """A column of a table. A category has `levels`, of which the first is the reference."""

    name: str
    levels: tuple[str, ...] = ()

    @property
    def is_wide(self) -> bool:
        """Whether it needs more than one column."""
        return len(self.levels) > 2

    @property
    def is_huge(self) -> bool:
        """Whether it has so many levels that a column for each would be costly."""
        return len(self.levels) > HUGE

    @property
    def columns(self) -> tuple[str, ...]:
        """Its columns in a covariance: itself, or an indicator for each level but the first."""
        if not self.is_wide:
            return (self.name,)
        return tuple(f"{self.name}={level}" for level in self.levels[1:])
