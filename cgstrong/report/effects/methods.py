"""The methods paragraph of a paper, written from what the estimates record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cgstrong.causal.conclusion import Conclusion
from cgstrong.estimation.options import Estimation
from cgstrong.estimation.results import AT_RANDOM, Alternative, Estimated, Subgroup, TwoStage
from cgstrong.graph.provenance import in_one_sentence
from cgstrong.report.effects.analyses import Naming, parts_of
from cgstrong.report.effects.confounding import hidden_confounder
from cgstrong.report.effects.details import steps_differ_in_rows
from cgstrong.report.effects.phrases import NO_SHARE
from cgstrong.report.effects.reliance import reliance
from cgstrong.report.effects.sentences import against, conditions
from cgstrong.report.effects.ways import COMPLIERS, NEEDS
from cgstrong.report.figures import (
    FEW_DEGREES,
    allowed_for,
    clusters_in,
    contrast,
    degrees_of_freedom,
    doubts_in,
)
from cgstrong.support.names import NodeNames, natural_order
from cgstrong.support.wording import figure, in_words, p_value, plural

_INTERVALS = {
    "Newcombe": "As there are few events, the main interval is Newcombe's score interval.",
    "Johnson": "As a few rows carry a skewed outcome, the main interval has Johnson's correction.",
}


class Methods:
    """The sentences for one outcome. They call it "the outcome", so that several can share them."""

    def __init__(self, found: Conclusion, name: Naming, selected: Sequence[NodeNames]) -> None:
        """The `selected` nodes come as those that are constant, and those that vary."""
        assert found.estimation
        self._found, self._name, self._selected = found, name, selected
        self._how: Estimation = found.estimation
        shown = [one.instead or one for one in found.estimates]
        if found.answer != "adjust" and (found.withheld or not found.complete):
            shown = []
        is_shown = found.contradicted and found.is_identified
        self._made = [e for e in shown if e.effect is not None and (is_shown or not e.vanishes)]
        ways = found.other_ways if found.among == "all" else []
        self._ways = [one for one in ways if one.effect is not None]
        if found.two_stage and found.two_stage.withheld not in (None, "instruments_disagree"):
            self._ways = []

    def sentences(self) -> Iterator[str]:
        """Yield any warning, what was done, and then what it assumes."""
        found = self._found
        yield from (f"Warning: {one.finding or one.message}" for one in found.warnings or ())
        yield from against(found)
        yield from self._design()
        yield from self._withheld()
        if self._made or self._ways:
            yield from self._scale()
            yield from self._rows()
            yield from self._model()
            yield from self._errors()
            yield from self._subgroups()
        yield from self._parts()
        yield from self._cases()
        yield from self._comparisons()
        yield from self._assumptions()

    def _listed(self, nodes: Sequence[str]) -> str:
        return in_words(map(self._name, nodes))

    def _design(self) -> Iterator[str]:
        found = self._found
        source = "the known order of the variables" if found.by_knowledge else "the causal graph"
        if found.given is not None and not found.valid:
            tested = self._listed(found.given) or "nothing"
            yield f"According to {source}, it does not suffice to adjust for {tested}."
        if found.answer == "zero":
            yield f"The effect is 0 by assumption, as that follows from {source}."
        elif found.answer == "adjust" and found.adjust:
            nodes = self._listed(found.adjust)
            yield f"We adjusted for {nodes}, which suffices according to {source}."
        elif found.answer == "adjust":
            yield f"According to {source}, no adjustment was needed."
        elif found.answer in ("alternative", "no_set"):
            yield f"According to {source}, adjusting for measured variables cannot give the effect."
        elif found.by_knowledge or found.doubts:
            yield "The effect is not identified, as too little is known of the order in time."
        else:
            yield "The effect is not identified, as the data cannot tell which graph is right."
        if self._made and not found.is_identified:
            yield "The table gives the least and the greatest effect that remain possible."
        if found.contradicted:
            yield "The data reject an effect of 0 that the graph implies."

    def _withheld(self) -> Iterator[str]:
        found = self._found
        for one in found.withheld:
            cause = contrast(one.treatment, one.level, one.reference)
            yield f"The data give no estimate for {cause}: {one.reason}."
        for way in found.withheld_ways:
            yield f"The data give no estimate in another way either: {way.reason}."
        if any(one.instead for one in found.withheld) and found.answer == "adjust":
            yield "So we estimated the effect among the treated."

    def _scale(self) -> Iterator[str]:
        found, made = self._found, [*self._made, *self._ways]
        change = "the mean outcome"
        if found.outcome_level is not None:
            change = f"the chance that the outcome is {found.outcome_level}"
        step = "one unit of the treatment"
        if all(getattr(one, "level", None) for one in made):
            step = "one level of the treatment against its reference"
        whose = ", among the treated" if found.among == "treated" else ""
        held = ", with the other treatments held fixed" if found.treatments[1:] else ""
        yield f"An effect is the change in {change} for {step}{whose}{held}."
        if any(one.curved for one in made):
            yield "The effect is no straight line, so the estimate is its average slope."

    def _rows(self) -> Iterator[str]:
        how, main = self._how, self._made or self._ways[:1]
        lost = {getattr(one, "dropped", None) for one in main}
        if self._found.warnings is None:  # only rows can be checked
            yield "The estimates were computed from a covariance matrix."
        elif None in lost:
            yield "Each estimate uses the rows that have all of its variables."
        if dropped := max(filter(None, lost), default=0):
            most = "up to " if len(lost) > 1 else ""
            who = "For the direct effect, we" if self._found.total else "We"
            yield f"{who} left out {most}{plural(dropped, 'row')} with missing values."
        if how.weights:
            yield f"Rows were weighted by {self._name(how.weights)}."
        if how.frequencies:
            yield f"Each row was counted as often as {self._name(how.frequencies)} says."

    def _model(self) -> Iterator[str]:
        made = self._made or self._ways[:1]
        if self._made:
            yield from self._adjusting()
        for way in self._ways[:1] if not self._found.withheld_ways else ():
            yield from self._by_instruments(way) if way.model else self._by_mediator(way)
        if allows := allowed_for(made):
            yield f"The model allows for {allows}."
        if labels := natural_order({name for one in made for name in one.labels}):
            yield f"We took {self._listed(labels)} as categories (fixed effects)."

    def _adjusting(self) -> Iterator[str]:
        made, is_chosen = self._made, self._how.flexible is None
        if not any(one.allows for one in made):
            is_tested = is_chosen and any(one.adjust or not one.level for one in made)
            kept = ", as the data did not call for a richer model" if is_tested else ""
            yield f"We used least squares{kept}."
            return
        method = "a regression with further terms"
        if any(one.doubly_robust for one in made):
            method = "a doubly robust estimator, with models of both treatment and outcome"
        if not all(one.allows for one in made):
            yield f"We used least squares, or where the data called for more, {method}."
        elif is_chosen:
            yield f"As the data called for more than least squares, we used {method}."
        else:
            yield f"We used {method}."

    def _by_instruments(self, way: TwoStage | Alternative) -> Iterator[str]:
        if isinstance(way, TwoStage):
            instruments, controls = way.instruments, way.adjust
        else:
            instruments, controls = (way.node,), way.given
        method = "two-stage least squares"
        if way.model == "liml":
            method = "limited information maximum likelihood"
        noun = "instruments" if instruments[1:] else "an instrument"
        adjusted = f", and adjusted for {self._listed(controls)}" if controls else ""
        yield f"We used {method} with {self._listed(instruments)} as {noun}{adjusted}."
        if way.first_stage_f:
            yield f"The first-stage F is {figure(way.first_stage_f)}."
        if way.weak:
            yield "As that is weak, the interval is Anderson and Rubin's."
        if isinstance(way, TwoStage) and way.p_agree is not None:
            yield f"The test that the instruments agree gives {p_value(way.p_agree)}."

    def _by_mediator(self, way: TwoStage | Alternative) -> Iterator[str]:
        assert isinstance(way, Alternative)
        first, second = (self._listed(z or ()) or "nothing" for z in (way.given, way.then_given))
        yield (
            f"We multiplied the effect of the treatment on {self._name(way.node)}, adjusted for "
            f"{first}, by the effect of that mediator on the outcome, adjusted for {second}."
        )

    def _errors(self) -> Iterator[str]:
        found = self._found
        if not (made := [one for one in self._made or self._ways[:1] if one.interval]):
            yield "There are no intervals, as the number of rows is not known."
            return
        errors = "assume independent rows of equal variance"
        if self._how.errors == "robust":
            errors = "are robust to unequal variances"
        if kinds := dict.fromkeys(clusters_in(e, self._name) for e in made if e.clustered_by):
            errors = f"are clustered by {in_words(kinds, 'or by')}"
            counts = {one.clusters for one in self._made if len(one.clustered_by) == 1}
            if len(counts) == 1 and (count := counts.pop()):
                errors += f" ({plural(count, 'cluster')})"
            if not self._how.cluster:
                errors += ", which was chosen from the data"
        if (least := min(one.df or FEW_DEGREES for one in made)) < FEW_DEGREES:
            errors += f", and have only {degrees_of_freedom(least)}"
        yield f"Standard errors {errors}."
        yield from dict.fromkeys(_INTERVALS[e.interval_by] for e in self._made if e.interval_by)
        if found.resamples:
            yield (
                f"We learned the graph again on {plural(found.resamples, 'resample')}, and the "
                "intervals include the doubt about it."
            )

    def _cases(self) -> Iterator[str]:
        """Any row of the table can span several cases, though the main one does not."""
        main = self._made or self._ways[:1]
        shown: list[Estimated | Subgroup] = [*self._made, *self._ways, *parts_of(self._found)]
        shown += [part for one in self._made for part in one.subgroups]
        if not (doubts := doubts_in(main) or doubts_in(shown)):
            return
        yield doubts
        if any(AT_RANDOM in case.supposing for one in shown for case in one.assumptions):
            yield (
                "So we repeated the estimates with each complete row weighted by the inverse of "
                "its chance of being complete."
            )
        but = "" if doubts_in(main) else " That does not concern the main estimate."
        yield f"Where the cases give different estimates, an interval spans them all.{but}"

    def _subgroups(self) -> Iterator[str]:
        found = self._found
        if not (split := [one for one in self._made if one.subgroups]):
            return
        by, nodes = self._name(found.by or ""), self._listed(found.adjust_within)
        adjusted = f", adjusted for {nodes}" if nodes else ", with no adjustment"
        if set(found.adjust_within) == set(split[0].adjust) - {found.by}:
            adjusted = ""
        yield f"We estimated the effect again within each level of {by}{adjusted}."
        if self._how.flexible is None:
            yield "The model was chosen anew in each."
        if lost := (split[0].samples or 0) - sum(part.samples for part in split[0].subgroups):
            yield f"The subgroups leave out {plural(lost, 'more row')} with missing values."
        for one in (one for one in split if one.p_differ is not None):
            of = f" of {contrast(one.treatment, one.level, one.reference)}" if split[1:] else ""
            yield f"The test that these effects{of} are equal gives {p_value(one.p_differ or 0)}."
        for level, reason in dict.fromkeys(
            (p.level, p.reason) for _, p in found.withheld_subgroups
        ):
            yield f"The level {level} has no estimate: {reason}."
        if found.by_is_outside:
            yield "That variable is not in the graph, so we assume that it is safe to split by it."

    def _parts(self) -> Iterator[str]:
        found = self._found
        if not found.total:
            return
        nodes = self._listed(found.total.adjust or ())
        yield f"The total effect is adjusted for {nodes or 'nothing'}."
        if found.indirect:
            yield "The indirect part is the total less the direct effect, in their common rows."
            if any(one.samples != found.indirect.samples for one in found.total.estimates):
                yield "The table's total uses more rows, so the parts need not add up to it."
        if found.mediated and not 0 <= round(found.mediated.share, 3) <= 1:
            yield "The two parts have opposite signs, so the share lies outside 0 to 100%."
        if found.mediated and found.mediated.interval:
            yield "The interval of the share that is mediated is Fieller's."
        elif found.indirect and not found.mediated:
            yield NO_SHARE
        for node, *steps in found.mediators:
            first, second = (self._listed(one.adjust) or "nothing" for one in steps)
            yield (
                f"The step to {self._name(node)} is adjusted for {first}, and the step from it for "
                f"{second}."
            )
        if steps_differ_in_rows(found):
            yield "Each step uses the rows that have its own variables."

    def _comparisons(self) -> Iterator[str]:
        compared = self._found.comparisons or {}
        for one in compared.get("treated", ()):
            if one.withheld:
                yield f"The data give no estimate among the treated: {one.reason}."
            elif not one.allows:
                yield "Least squares assumes one effect, so it gives the same for the treated."
        rows = {"least_squares": "least squares", "unadjusted": "the unadjusted contrast"}
        if self._found.treatments[1:]:
            rows["unadjusted"] = "a regression on the treatments alone"
        if shown := [words for kind, words in rows.items() if kind in compared]:
            yield (
                f"For comparison, the table gives {in_words(shown)} in the same rows, which "
                "can be biased."
            )

    def _assumptions(self) -> Iterator[str]:
        found, (constant, varying) = self._found, self._selected
        if constant:
            yield f"The data hold only units with one value of {self._listed(constant)}."
        if varying:
            yield f"The units were selected by {self._listed(varying)}."
        if self._ways:
            methods = [getattr(one, "method", "instrument") for one in self._ways]
            yield "This assumes that our graph is right."
            yield from dict.fromkeys(NEEDS[method] for method in methods)
            if methods[0] == "instrument" and not found.withheld_ways:
                yield COMPLIERS
        elif self._made or found.answer == "zero":
            yield reliance(found, "we")
        yield from conditions(found)
        yield from hidden_confounder(found)
        for one in self._made if found.answer == "adjust" else ():
            if one.e_value and not self._made[1:]:
                yield f"The E-value of the risk ratio is {one.e_value:.2f}."
        if found.learned:
            yield f"{in_one_sentence(found.learned, 'The')}."


def preparation(how: Estimation) -> Iterator[str]:
    """Say how the table was prepared, which holds for all outcomes."""
    if not (done := how.preparation):
        return
    for column, expression in done.derived.items():
        yield f"We computed {column} as {expression}."
    if done.where:
        rows = f"{done.rows_kept:,} of the {plural(done.rows_before, 'row')}"
        yield f"We kept {rows}: those where {done.condition}."
