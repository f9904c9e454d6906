"""The set that `identify` estimates with, on data whose regressions are known exactly."""

import numpy as np
import pytest

import cgstrong
from cgstrong import Moments

GRAPH = "z -> x -> m -> y <- z; p -> y"
NAMES = ["z", "p", "x", "m", "y"]
# Each variable as a sum of unit noises. Every weight is 1, and so is the effect of x on y.
NOISES = np.array(
    [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 0, 1, 1, 0], [2, 1, 1, 1, 1]]
)


def drawn(given):
    data = Moments.from_covariance(NAMES, NOISES @ NOISES.T, 100)
    found = cgstrong.identify(cgstrong.loads(GRAPH), "x", "y", "drawn", given=given, data=data)
    return found.levels["drawn"]


@pytest.mark.parametrize("given", [[], ["p"], ["m", "z"]])
def test_an_invalid_set_gives_way_to_the_precise_one(given):
    """Without z the slope would be 1.5, and with m it would be 0."""
    level = drawn(given)
    (estimate,) = level.effects
    assert (level.valid, estimate.adjust) == (False, ("p", "z"))
    assert (estimate.effect, estimate.stderr) == pytest.approx((1, (2 / 96) ** 0.5))


def test_a_valid_set_is_used_though_another_is_more_precise():
    level = drawn(["z"])
    (estimate,) = level.effects
    assert (level.valid, estimate.adjust) == (True, ("z",))
    assert (estimate.effect, estimate.stderr) == pytest.approx((1, (3 / 97) ** 0.5))


def test_the_command_does_not_estimate_with_an_invalid_set(ask, put):
    rows = [NAMES, *(NOISES @ NOISES.T).tolist()]
    put("cov", "".join(",".join(map(str, row)) + "\n" for row in rows))
    asked = "-x", "x", "-y", "y", "--test", "--given", "p", "--covariance", "cov"
    level = ask("identify", GRAPH, *asked)["levels"]["drawn"]
    (estimate,) = level["effects"]
    assert (level["valid"], estimate["adjust"]) == (False, ["p", "z"])
    assert estimate["effect"] == pytest.approx(1)
