"""Whether an outcome bends with the treatment itself, so that one slope is only an average."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from cgstrong.data.variables import Matrix
from cgstrong.estimation.least_squares import score_test
from cgstrong.estimation.outcome import Fitted
from cgstrong.estimation.terms import Regression, spline
from cgstrong.support.caveats import Caveat, advised
from cgstrong.support.suggestions import suggestion
from cgstrong.support.wording import figure, show


class Bends:
    """The check for one model, which serves any outcome."""

    def __init__(self, model: Regression, chance: float) -> None:
        self._model, self._chance = model, chance
        # For each numeric treatment: its excess over its median, and what is new in that.
        self._hinges: dict[int, tuple[str, Matrix, Matrix]] = {}
        for at, x in enumerate(owner for owner in model.treatments for _ in owner.columns):
            hinge = np.maximum(model.causes[at] - np.median(model.causes[at]), 0)
            left = model.design.residuals(hinge)
            if not x.levels and left @ left > 1e-8 * (hinge @ hinge):
                self._hinges[at] = x.name, hinge, left

    def warnings(
        self,
        y: str,
        outcome: Matrix,
        fitted: Fitted,
        error_of: Callable[[int], float],
        richer: Callable[[], Regression | None],
    ) -> Iterator[Caveat]:
        """Warn of each slope that differs plainly below and above its treatment's median.

        The `richer` model is built only if it is needed. To keep that function would tie us to our
        owner in a cycle, and so keep the columns of every model in memory.
        """
        design, slopes, residuals = self._model.design, fitted.slopes, fitted.residuals
        for at, (name, hinge, left) in self._hinges.items():
            change = left @ residuals / (left @ left)
            # Two slopes that differ by less than half their average tell the same story.
            least = max(abs(slopes[at]) / 2, 4 * error_of(at))
            if (
                abs(change) > least
                and self._is_bent(self._model, residuals, at)
                and not self._is_a_modifiers_doing(richer(), outcome, at)
            ):
                below = slopes[at] - change * (design.influence[at] @ design.centred(hinge))
                yield advised(
                    "curved",
                    (name, y),
                    f"{show(y)} is not a straight line in {show(name)}: the slope is about "
                    f"{figure(below)} below its median, and {figure(below + change)} above. The "
                    "estimate is an average.",
                    suggestion(f"Transform {show(name)}, or cut it into groups."),
                )

    def _is_bent(self, model: Regression, residuals: Matrix, at: int) -> bool:
        return score_test(model.design, residuals, spline(model.causes[at])[1:])[0] < self._chance

    def _is_a_modifiers_doing(self, richer: Regression | None, outcome: Matrix, at: int) -> bool:
        """A treatment that rises with its modifier looks curved, until products are allowed for."""
        if not richer:
            return False
        return not self._is_bent(richer, richer.design.residuals(outcome), at)
