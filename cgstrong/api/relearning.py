"""Whether and how a call learns its graph again, to add the doubt about it to intervals."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from cgstrong.api.options import groups
from cgstrong.api.options.keywords import given_of, note_unused, options_of, parsed, record
from cgstrong.api.sources import Load
from cgstrong.causal.bounds.estimating import Inquiry
from cgstrong.causal.bounds.results import Bounds
from cgstrong.causal.conclusion import Conclusion
from cgstrong.causal.identification.question import Question
from cgstrong.causal.identification.results import Identification
from cgstrong.data.measurements import Measurements
from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.estimation.estimator import Estimator
from cgstrong.support.errors import MissingColumnError
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option

if TYPE_CHECKING:
    from cgstrong.causal.relearning.resamples import Relearning

_USUAL_RESAMPLES = 20


class Resampling:
    """By default a learned graph is learned again, unless the answer is `by_knowledge` alone."""

    def __init__(
        self,
        members: GraphClass,
        latent: Collection[str],
        options: groups.Relearning,
        by_knowledge: bool,
    ) -> None:
        self._members, self._latent, self._options = members, latent, options
        asked = options.get("relearn")
        self._is_default = asked is None
        self.count = asked or (_USUAL_RESAMPLES if members.graph.learned and asked is None else 0)
        if by_knowledge:
            idle = [name for name in given_of(groups.Relearning, options) if options.get(name)]
            note_unused(idle, "here, as the answer uses only what is known, and not the graph")
            self.count = 0
        elif not self.count:
            note_unused(given_of(groups.Learning, options), f"without {option('relearn')}")

    def loading(self, load: Load) -> Load:
        """Return a function that also loads the columns that learning needs."""
        nodes = [node for node in self._members.graph.nodes if node not in self._latent]

        def with_all(needed: Sequence[str] | None) -> Measurements:
            try:
                data = load(sorted({*(needed or ()), *nodes}))
                for node in nodes:
                    data.variable(node)
            except MissingColumnError as error:
                if set(error.names).isdisjoint(needed or ()):
                    error.cause += (
                        f" (the interval needs every node, to learn the graph again; "
                        f"{option('relearn', 0)} takes the graph as given)"
                    )
                raise
            return data

        return with_all if self.count else load

    def added_to_bounds(
        self, results: Mapping[str, Bounds], inquiry: Inquiry, estimator: Estimator
    ) -> dict[str, Bounds]:
        """Return some bounds, with the doubt in their intervals."""
        if not self.count:
            return dict(results)
        from cgstrong.causal.relearning.intervals import bounds_with_doubt

        again = self._relearning(estimator, (one.conclusion for one in results.values()))
        return bounds_with_doubt(results, inquiry, again) if again else dict(results)

    def added_to(
        self, found: Identification, question: Question, estimator: Estimator
    ) -> Identification:
        """Return an identification, with the doubt in its intervals."""
        if not self.count:
            return found
        from cgstrong.causal.relearning.intervals import identification_with_doubt

        again = self._relearning(estimator, (one.conclusion for one in found.levels.values()))
        return identification_with_doubt(found, question, again) if again else found

    def _relearning(
        self, estimator: Estimator, conclusions: Iterable[Conclusion]
    ) -> Relearning | None:
        from cgstrong.causal.relearning.intervals import rests_on_the_graph
        from cgstrong.causal.relearning.resamples import Relearning
        from cgstrong.learning.learner import Learner

        open_ones = list(filter(rests_on_the_graph, conclusions))
        if not open_ones or (self._is_default and estimator.data.samples is None):
            return None
        learned, declared = self._members.graph.learned, options_of(groups.Learning)
        chosen = {
            name: self._options.get(name) for name in given_of(groups.Learning, self._options)
        }
        # The tests take no knowledge, so with some the score search stands in for them.
        can_repeat = learned and not (self._members.known and "method" in learned.options)
        if learned and can_repeat and chosen.keys() <= {"seed", "jobs"}:
            own = {name: value for name, value in learned.options.items() if name in declared}
            chosen |= parsed(declared, own)
        if self.count < _USUAL_RESAMPLES:
            warn(f"fewer than {_USUAL_RESAMPLES} resamples can miss doubt about the graph")
        how = record(Learner, chosen), self.count, self._options.get("jobs", 1)
        made = (one for found in open_ones for one in found.estimates)
        return Relearning(self._members, self._latent, estimator, made, how)
