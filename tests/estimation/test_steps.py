"""Instruments, mediators and direct effects find a planted truth where straight lines miss it."""

import numpy as np
import pandas as pd
import pytest

import cgstrong
from tests.conftest import noise
from tests.estimation.test_instruments import ask, lead

pytestmark = pytest.mark.filterwarnings("ignore::cgstrong.CgstrongWarning")
ROWS = 3000
CONTROLS = "x <- v -> y; x <- w -> y"
FRONT_DOOR = f"x -> m -> y; x <-> y; v -> m <- w; {CONTROLS}"


def controls(shape):
    """Return two controls, and what they add to each of the other columns."""
    v, w = np.random.default_rng(7).uniform(-2, 2, (2, ROWS))
    if shape == "coded":
        w = np.arange(ROWS) % 25
        return {"v": v, "w": w}, noise(1, 25, 3)[0, w]
    return {"v": v, "w": w}, w**2 if shape == "curved" else v * w


def check(estimate, frame, truth):
    one, again = estimate(frame), estimate(frame.sample(frac=1, random_state=0))
    assert one.effect == pytest.approx(truth, abs=min(3 * one.stderr, 0.12))
    assert (again.effect, again.stderr) == pytest.approx((one.effect, one.stderr))
    assert abs(estimate(frame, flexible=False).effect - truth) > 0.25


@pytest.mark.parametrize("shape", ["curved", "interacting", "coded"])
def test_an_instrument(shape):
    (given, shift), (a, u, x, y) = controls(shape), noise(4, ROWS)
    x += (a := a + shift) + u
    frame = pd.DataFrame({**given, "a": a, "x": x, "y": x + u + 2 * shift + y})
    graph = f"a -> x -> y; x <-> y; v -> a <- w; {CONTROLS}"
    check(lambda rows, **options: lead(rows, graph, **options), frame, 1)


@pytest.mark.parametrize("shape", ["curved", "interacting", "coded"])
def test_a_mediator(shape):
    (given, shift), (u, x, m, y) = controls(shape), noise(4, ROWS)
    m += 0.5 * (x := x + u + shift) + shift
    frame = pd.DataFrame({**given, "x": x, "m": m, "y": m + u + 2 * shift + y})
    check(lambda rows, **how: ask(rows, FRONT_DOOR, **how).conclusion.alternatives[0], frame, 0.5)


@pytest.mark.parametrize("shape", ["curved", "interacting", "coded"])
def test_the_parts_of_an_effect(shape):
    (given, shift), (x, m, y) = controls(shape), noise(3, ROWS)
    m += 0.5 * (x := x + shift) + 2 * shift
    frame = pd.DataFrame({**given, "x": x, "m": m, "y": x + m + 2 * shift + y})

    def parts(rows, **options):
        graph = f"x -> m -> y <- x; v -> m <- w; {CONTROLS}"
        return ask(rows, graph, direct=True, **options).conclusion

    found, again = parts(frame), parts(frame[::-1])
    assert (found.estimates[0].effect, found.indirect.effect) == pytest.approx((1, 0.5), abs=0.08)
    assert (again.indirect.effect, again.indirect.stderr) == pytest.approx(
        (found.indirect.effect, found.indirect.stderr)
    )
    assert parts(frame, flexible=False).indirect.effect > 1


def test_a_direct_effect_that_varies_with_the_mediator_has_no_indirect_part():
    x, m, y = noise(3, ROWS)
    frame = pd.DataFrame({"x": x, "m": x + m + 1, "y": x * (x + m + 1) + y})
    with pytest.warns(cgstrong.CgstrongWarning, match="there is no indirect part"):
        found = ask(frame, "x -> m -> y <- x", direct=True).conclusion
    assert (found.estimates[0].effect, found.indirect) == (pytest.approx(1, abs=0.1), None)


# The mediator and the outcome, and whether the product of their average slopes is the effect.
STEPS = {
    "curved after a dose": (lambda x, w: x + 1, lambda m, w: m**2, False, True),
    "curved after two arms": (lambda x, w: 2 * x, lambda m, w: m**2, True, False),
    "the second varies": (lambda x, w: x, lambda m, w: m * (1 + w), True, True),
    "the first varies": (lambda x, w: x * (1 + w), lambda m, w: m, True, True),
    "both vary": (lambda x, w: x * (1 + w), lambda m, w: m * (1 + w), True, False),
    "both are curved": (lambda x, w: x + x**2 / 2, lambda m, w: m**2, False, False),
}


@pytest.mark.parametrize("case", STEPS)
def test_a_mediator_gives_the_truth_or_no_number(case):
    (to_m, to_y, has_arms, is_given), (w, u, x, m, y) = STEPS[case], noise(5, ROWS)
    x = 1.0 * (x + u > 1) if has_arms else (x + u) / 2
    low, high = (0, 1) if has_arms else (x - 0.5e-3, x + 0.5e-3)
    truth = np.mean((to_y(to_m(high, w) + m, w) - to_y(to_m(low, w) + m, w)) / (high - low))
    m += to_m(x, w)
    frame = pd.DataFrame({"w": w, "x": x, "m": m, "y": to_y(m, w) + u + y})
    graph = "x -> m -> y; x <-> y; x <- w -> m; w -> y"
    if is_given:
        (one,) = ask(frame, graph).conclusion.alternatives
        assert one.effect == pytest.approx(truth, abs=min(3 * one.stderr, 0.2))
        return
    with pytest.warns(cgstrong.CgstrongWarning, match="so the two steps do not multiply"):
        assert ask(frame, graph).conclusion.alternatives[0].effect is None


def test_a_leap_in_a_mediator_is_not_multiplied_by_the_slope_of_a_chance():
    u, x, m = noise(3, ROWS)
    m += 2 * (x := 1 * (x + u > 1.6))
    y = 1 * (1.5 * m + u / 2 + np.random.default_rng(1).logistic(size=ROWS) > 4)
    found = ask(pd.DataFrame({"x": x, "m": m, "y": y}), "x -> m -> y; x <-> y")
    assert found.conclusion.alternatives[0].effect is None  # the product is half the truth
