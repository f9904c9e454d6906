"""Beside a direct effect: the steps through each mediator, and the share that is mediated."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

from cgstrong import CgstrongWarning, identify, loads
from tests.report.test_paper import paper

GRAPH = "z -> {x m y}; x -> m -> y <- x"


def table(direct=1.0, first=1.0, second=0.5, rows=800, seed=0):
    z, x, m, y = np.random.default_rng(seed).normal(size=(4, rows))
    x += z
    m += first * x + z
    return pd.DataFrame({"z": z, "x": x, "m": m, "y": direct * x + second * m + z + y})


def parts(frame, graph=GRAPH, **options):
    graph = loads(graph, bidirected_as_hidden=True)
    return identify(graph, "x", "y", direct=True, data=frame, **options)


def test_the_steps_are_those_of_two_regressions_and_multiply_to_the_indirect_part():
    found = parts(frame := table(), errors="classical").conclusion
    ((node, first, second),) = found.mediators
    to_it, from_it = (smf.ols(f, frame).fit() for f in ("m ~ x + z", "y ~ m + x + z"))
    for step, fit, name in (first, to_it, "x"), (second, from_it, "m"):
        wanted = fit.params[name], *fit.conf_int().loc[name]
        assert (node, step.effect, *step.interval) == pytest.approx(("m", *wanted))
    assert first.effect * second.effect == pytest.approx(found.indirect.effect)


def test_the_interval_of_the_share_inverts_a_test():
    """If a share s is right, the residual of (1 - s) * total - direct has a mean of 0."""
    frame = table(direct=0.1, second=0.15, rows=600)
    share, interval = parts(frame, flexible=False).conclusion.mediated
    fits = [smf.ols(formula, frame).fit() for formula in ("y ~ x + z", "y ~ x + z + m")]
    total, direct = (fit.params["x"] for fit in fits)
    a, b = (
        np.linalg.pinv(fit.model.exog)[1]
        * fit.resid
        / (1 - fit.get_influence().hat_matrix_diag) ** 0.5
        for fit in fits
    )

    def excess(s):
        error = np.linalg.norm((1 - s) * a - b)
        return abs((1 - s) * total - direct) - stats.t.ppf(0.975, 596) * error

    assert share == pytest.approx(1 - direct / total)
    ends = [optimize.brentq(excess, share, far) for far in (-5, 5)]
    assert interval == pytest.approx(ends, abs=5e-3)
    assert interval[1] - share > 1.2 * (share - interval[0])


def test_the_text_the_documents_and_the_paper(ask, put):
    found = parts(frame := table())
    (share, (low, high)), ((_, first, second),) = (
        found.conclusion.mediated,
        found.conclusion.mediators,
    )
    lines = repr(found).splitlines()
    assert (
        f"The share that is mediated is {share:.1%} (95% interval {low:.1%} to {high:.1%})."
        in lines
    )
    at = next(at for at, line in enumerate(lines) if line.startswith("step"))
    assert [line.split()[:-3] for line in lines[at + 1 : at + 3]] == [
        ["x", "on", "m", "z", f"{first.effect:#.4g}"],
        ["m", "on", "y", "x", "and", "z", f"{second.effect:#.4g}"],
    ]
    put("d.csv", frame.to_csv(index=False))
    level = ask("identify", GRAPH, "-xx", "-yy", "--direct", "--data", "d.csv")["levels"]["drawn"]
    assert level["mediated"] == {
        "share": pytest.approx(share),
        "interval": pytest.approx([low, high]),
    }
    (entry,) = level["mediators"]
    assert [entry["node"], entry["first"]["effect"], entry["second"]["effect"]] == pytest.approx(
        ["m", first.effect, second.effect]
    )
    rows, (_, said) = paper(GRAPH, frame, direct=True)
    assert [row[0] for row in rows] == [
        *("Direct effect, least squares", "Total effect", "Indirect part", "Share mediated"),
        *("Step from the treatment to m", "Step from m to the outcome", "Unadjusted"),
    ]
    assert rows[3][1:3] == [f"{share:.1%}", f"{low:.1%} to {high:.1%}"]
    assert "The step to m is adjusted for z, and the step from it for x and z." in said


def test_a_total_that_may_be_0_has_no_share():
    found = parts(table(direct=-0.5))
    assert (found.conclusion.mediated, len(found.conclusion.mediators)) == (None, 1)
    assert "The total effect may be 0, so the share that is mediated cannot be" in repr(found)


def test_parts_of_opposite_signs_are_said_to_be():
    found = parts(table(direct=2, second=-1))
    assert found.conclusion.mediated.share == pytest.approx(-1, abs=0.2)
    assert ", as the direct and the indirect part have opposite signs.\n" in repr(found)
    assert "opposite" not in repr(parts(table()))


def test_several_mediators_add_up_and_a_chain_goes_by_its_last():
    frame = table().assign(k=lambda f: f.m + np.random.default_rng(1).normal(size=800))
    frame["y"] += frame.k
    found = parts(frame, "z -> {x m k y}; x -> {m k y}; m -> {k y}; k -> y", flexible=False)
    products = {node: a.effect * b.effect for node, a, b in found.conclusion.mediators}
    assert list(products) == ["k", "m"]
    assert sum(products.values()) == pytest.approx(found.conclusion.indirect.effect)
    chain = parts(frame, "z -> {x m y}; x -> m -> k -> y <- x").conclusion
    assert [one.node for one in chain.mediators] == ["k"]


def test_a_step_that_adjusting_cannot_give_is_left_out_with_its_cause():
    frame = table().assign(m=lambda f: pd.cut(f.m, 3, labels=[*"abc"]))
    with pytest.warns(CgstrongWarning, match="no estimate for the steps through m: the outcome m"):
        assert parts(frame, flexible=False).conclusion.mediators == ()


def test_a_zero_that_the_data_reject_does_not_make_all_of_the_effect_indirect():
    graph = "z -> {x m y}; x -> m -> y"
    assert parts(table(direct=0), graph).conclusion.mediated == (1, None)
    found = parts(table(), graph)
    assert (found.conclusion.indirect, found.conclusion.mediated) == (None, None)
    assert repr(found).startswith("Your graph says that x does not affect y directly. The data dis")
