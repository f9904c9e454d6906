"""A graph against data, and data drawn from a graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cgstrong.formats.graphs.jsontext import edge_entry
from cgstrong.report.answer import Answer, with_column
from cgstrong.report.figures import degrees_of_freedom, rounded, warning_cell, warnings_of
from cgstrong.report.tables import Lead, Section, TextTable, in_blocks
from cgstrong.support.caveats import warning_entries
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import figure, in_words, listed, plural, show, show_list

if TYPE_CHECKING:
    from cgstrong.gaussian.goodness import Fit
    from cgstrong.gaussian.simulation import Model, Simulation


def fit_answer(fit: Fit, alpha: float) -> Answer:
    """Return the verdict, the weights and the missing edges."""
    # An iterative fit is good to fewer digits than a regression.
    deviance, p = rounded((fit.deviance, fit.p), 8)
    weights = [(w.edge, rounded(w.estimate, 5), rounded(w.stderr, 5)) for w in fit.edges]
    gains = {edge: rounded(gain, 6) for edge, gain in fit.missing.items()}
    threats = {edge: rounded(gain, 6) for edge, gain in (fit.threats or {}).items()}
    figures = [
        (str(edge), figure(estimate), "" if error is None else figure(error))
        for edge, estimate, error in weights
    ]
    weight_table = TextTable(("edge", "estimate", "stderr"), figures, (1, 2))
    lacking = [(str(edge), figure(gain)) for edge, gain in gains.items()]
    heading = "would lower the deviance by" if fit.pairs is None else "chi-square"
    gain_table = TextTable(("missing edge", heading), lacking, (1,))

    def text() -> Iterator[Section]:
        is_rejected = fit.p < alpha
        lead = "The graph is complete, so any data fit it: there is nothing to test."
        test = []
        if fit.df:
            verdict = "reject" if is_rejected else "do not reject"
            size = f"= {p:.3g}" if p >= 1e-4 else "< 0.0001"
            lead = f"The data {verdict} the graph: p {size}, from {plural(fit.samples, 'row')}."
            test = [*_method(fit), f"A graph is rejected if p is below {alpha:g}."]
        limits = [
            "An arrow has its weight, and an undirected edge the correlation of its noise.",
            *(
                ["Each is that of the best straight line, with a robust error."]
                if fit.pairs
                else []
            ),
            "Equivalent graphs fit equally well, so a good fit does not confirm the directions.",
            "If the graph was learned from these rows, this p-value is too high.",
        ]
        step = "Next: the command independences shows which of the graph's claims fail."
        if fit.effect is None:
            step = (
                f"Next: pass {option('x')} and {option('y')} to see whether the missing edges "
                "matter to an effect."
            )
        return in_blocks(
            [
                Lead(lead),
                *(fit.preparation.sentences() if fit.preparation else ()),
                *test,
                *_bearing_on_effect(fit),
            ],
            warnings_of(fit.warnings),
            [gain_table] if gains and is_rejected else [],
            [weight_table] if weights else [],
            limits,
            [step] if is_rejected else [],
        )

    def rows() -> Iterator[Sequence[object]]:
        yield "deviance", "df", "p", "role", "from", "to", "kind", "estimate", "stderr", "gain"
        start = deviance, fit.df, p
        yield *start, "test", *[None] * 6
        yield from (
            (*start, "edge", *edge, estimate, error, None) for edge, estimate, error in weights
        )
        yield from ((*start, "missing", *edge, None, None, gain) for edge, gain in gains.items())
        yield from ((*start, "threat", *edge, None, None, gain) for edge, gain in threats.items())

    document = {
        "deviance": deviance,
        "df": fit.df,
        "p": p,
        "alpha": alpha,
        "fits": fit.p >= alpha,
        "samples": fit.samples,
        "warnings": warning_entries(fit.warnings),
        "edges": [
            {**edge_entry(edge), "estimate": value, "stderr": error}
            for edge, value, error in weights
        ],
        "missing": [{**edge_entry(edge), "gain": gain} for edge, gain in gains.items()],
    }
    if fit.preparation:
        document["preparation"] = fit.preparation.entry()
    if fit.pairs is not None:
        document.update(pairs=fit.pairs, clustered_by=fit.clustered_by)
    if fit.effect:
        document.update(treatment=fit.effect[0], outcome=fit.effect[1], adjust=fit.adjust)
        document["threats"] = [{**edge_entry(edge), "gain": gain} for edge, gain in threats.items()]
    return Answer(
        text,
        lambda: [document],
        lambda: with_column(rows(), "warnings", warning_cell(fit.warnings)),
    )


def _method(fit: Fit) -> Iterator[str]:
    if fit.pairs is None:
        yield f"The deviance is {figure(rounded(fit.deviance, 8))} on {degrees_of_freedom(fit.df)}."
        return
    clusters = f"clusters by {listed(fit.clustered_by)}" if fit.clustered_by else None
    allowed = in_words(filter(None, ["curves", "unequal variances", clusters]))
    which = "Each pair" if fit.pairs > 1 else "The one pair"
    yield f"{which} without an edge was tested, in a way that allows for {allowed}."
    if fit.pairs > 1:
        yield f"The p-value is the least of {fit.pairs:,}, with Bonferroni's correction."


def _bearing_on_effect(fit: Fit) -> Iterator[str]:
    """Say whether the missing edges matter to the effect that was asked about."""
    if fit.effect is None:
        return
    effect = f"the effect of {show(fit.effect[0])} on {show(fit.effect[1])}"
    answer = f"the adjustment set for {effect}"
    if fit.adjust is None:
        answer = f"the graph's answer that {effect} is 0"
    if fit.threats:
        pairs = "; ".join(f"{show(edge.source)} and {show(edge.target)}" for edge in fit.threats)
        yield f"The data suggest an edge that could change {answer}. Look at: {pairs}."
    else:
        yield f"No missing edge that the data suggest would change {answer}."
    x = fit.effect[0]
    if linked := [
        b if a == x else a
        for a, b, _ in fit.missing
        if x in (a, b) and {a, b} & {*(fit.adjust or ())}
    ]:
        them = listed(linked)
        yield (
            f"The set holds {them}, so a link to {show(x)} does no harm, "
            f"unless {show(x)} is the cause."
        )


def simulation_answer(found: Simulation) -> Answer:
    """Return the rows, which come as a stream of arrays."""
    if latent := found.model.graph.roles.get("latent"):
        warn(f"the latent nodes get no column: {show_list(latent)}")

    def rows() -> Iterator[Sequence[object]]:
        yield found.names
        for chunk in found.rows:
            yield from chunk.round(5).tolist()

    return Answer(tuple, rows=rows, is_bare=True)


def model_answer(model: Model, seed: int) -> Answer:
    """Return the weights of a model, for JSON."""
    edges = [{**edge_entry(edge), "weight": weight} for edge, weight in model.weights.items()]
    document = {"nodes": model.graph.nodes, "edges": edges, "precisions": model.precisions}
    return Answer(tuple, lambda: [{**document, "seed": seed}])
