"""Essential graphs, strong edges and causal effect bounds for AMP chain graphs (Peña, 2018).

The names in `__all__` are the public API. Each is imported on first use, so that the command line
starts fast and numpy is loaded only for data.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from cgstrong import hooks

__version__ = "0.1.0"

_MODULES = {
    "api.adjustment": "adjust",
    "api.causal": "adjusting_set adjusting_sets loose_adjusting_sets may_cause strong_paths",
    "api.checking": "fit simulate",
    "api.conversions": "as_graph from_networkx from_pydot to_networkx to_pydot",
    "api.effects": "effect_bounds estimate_effect rank_outcomes",
    "api.explanations": "edge_reasons explain",
    "api.files": "dumps loads read read_document read_knowledge write",
    "api.graphs": (
        "compare differences equivalent extend_to_dag open_route separated summarize triplexes"
    ),
    "api.identification": "identify",
    "api.implications": "independences separator",
    "api.learning": "learn learn_from_oracle",
    "api.measurements": "read_covariance read_data",
    "api.members": "Members common_edges count_members members sample_members",
    "api.merging": "feasible_merges feasible_splits merge split",
    "api.planning": "plan",
    "api.strong": "essential_graph label_edges largest_deflagged_graph strong_edges",
    "causal.bounds": "Bounds",
    "causal.candidates": "Adjustment",
    "causal.experiments.plan": "Advice Experiment Plan",
    "causal.conclusion": "Conclusion",
    "causal.identification.results": "Identification Level",
    "causal.independences": "Independence Independences",
    "caveats": "Caveat",
    "data.moments": "Moments",
    "equivalence.comparison": "Differences Features",
    "equivalence.distance": "Accuracy Change Comparison",
    "equivalence.explain.explanation": "Explanation Witness",
    "equivalence.strong.labelling": "Labelling",
    "equivalence.summary": "Summary",
    "errors": (
        "CgstrongError CgstrongWarning CycleError DataError FormatError "
        "GraphError KnowledgeError TimeLimitError UnknownNodeError UsageError"
    ),
    "formats.document": "Document",
    "graph": "ChainGraph Edge MixedGraph",
    "graph.knowledge": "Knowledge",
    "graph.provenance": "Provenance",
    "learning.learned": "Learned Support",
    "models.goodness": "Fit Weight",
    "models.effect": "Alternative Effect Estimate Estimation",
    "models.simulation": "Model Simulation",
    "suggestions": "Suggestion",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

# A pickle names the module that defined its class. These held public classes in earlier releases.
for _former in (
    "causal.effects",
    "causal.learning",
    "equivalence.explanation",
    "equivalence.labelling",
    "moments",
):
    sys.modules[f"{__name__}.{_former}"] = sys.modules[__name__]


def _as_graph(thing: object) -> object:
    from cgstrong.interop.door import converted_if_graph

    return converted_if_graph(thing)


def _shown_as(form: str, result: object) -> object:
    from cgstrong.report.notebook import frame_of, html_of, text_of

    return {"html": html_of, "text": text_of, "frame": frame_of}[form](result)


hooks.as_graph, hooks.shown_as = _as_graph, _shown_as

if TYPE_CHECKING:
    from cgstrong.api.adjustment import adjust as adjust
    from cgstrong.api.causal import adjusting_set as adjusting_set
    from cgstrong.api.causal import adjusting_sets as adjusting_sets
    from cgstrong.api.causal import loose_adjusting_sets as loose_adjusting_sets
    from cgstrong.api.causal import may_cause as may_cause
    from cgstrong.api.causal import strong_paths as strong_paths
    from cgstrong.api.checking import fit as fit
    from cgstrong.api.checking import simulate as simulate
    from cgstrong.api.conversions import as_graph as as_graph
    from cgstrong.api.conversions import from_networkx as from_networkx
    from cgstrong.api.conversions import from_pydot as from_pydot
    from cgstrong.api.conversions import to_networkx as to_networkx
    from cgstrong.api.conversions import to_pydot as to_pydot
    from cgstrong.api.effects import effect_bounds as effect_bounds
    from cgstrong.api.effects import estimate_effect as estimate_effect
    from cgstrong.api.effects import rank_outcomes as rank_outcomes
    from cgstrong.api.explanations import edge_reasons as edge_reasons
    from cgstrong.api.explanations import explain as explain
    from cgstrong.api.files import dumps as dumps
    from cgstrong.api.files import loads as loads
    from cgstrong.api.files import read as read
    from cgstrong.api.files import read_document as read_document
    from cgstrong.api.files import read_knowledge as read_knowledge
    from cgstrong.api.files import write as write
    from cgstrong.api.graphs import compare as compare
    from cgstrong.api.graphs import differences as differences
    from cgstrong.api.graphs import equivalent as equivalent
    from cgstrong.api.graphs import extend_to_dag as extend_to_dag
    from cgstrong.api.graphs import open_route as open_route
    from cgstrong.api.graphs import separated as separated
    from cgstrong.api.graphs import summarize as summarize
    from cgstrong.api.graphs import triplexes as triplexes
    from cgstrong.api.identification import identify as identify
    from cgstrong.api.implications import independences as independences
    from cgstrong.api.implications import separator as separator
    from cgstrong.api.learning import learn as learn
    from cgstrong.api.learning import learn_from_oracle as learn_from_oracle
    from cgstrong.api.measurements import read_covariance as read_covariance
    from cgstrong.api.measurements import read_data as read_data
    from cgstrong.api.members import Members as Members
    from cgstrong.api.members import common_edges as common_edges
    from cgstrong.api.members import count_members as count_members
    from cgstrong.api.members import members as members
    from cgstrong.api.members import sample_members as sample_members
    from cgstrong.api.merging import feasible_merges as feasible_merges
    from cgstrong.api.merging import feasible_splits as feasible_splits
    from cgstrong.api.merging import merge as merge
    from cgstrong.api.merging import split as split
    from cgstrong.api.planning import plan as plan
    from cgstrong.api.strong import essential_graph as essential_graph
    from cgstrong.api.strong import label_edges as label_edges
    from cgstrong.api.strong import largest_deflagged_graph as largest_deflagged_graph
    from cgstrong.api.strong import strong_edges as strong_edges
    from cgstrong.causal.bounds import Bounds as Bounds
    from cgstrong.causal.candidates import Adjustment as Adjustment
    from cgstrong.causal.conclusion import Conclusion as Conclusion
    from cgstrong.causal.experiments.plan import Advice as Advice
    from cgstrong.causal.experiments.plan import Experiment as Experiment
    from cgstrong.causal.experiments.plan import Plan as Plan
    from cgstrong.causal.identification.results import Identification as Identification
    from cgstrong.causal.identification.results import Level as Level
    from cgstrong.causal.independences import Independence as Independence
    from cgstrong.causal.independences import Independences as Independences
    from cgstrong.caveats import Caveat as Caveat
    from cgstrong.data.moments import Moments as Moments
    from cgstrong.equivalence.comparison import Differences as Differences
    from cgstrong.equivalence.comparison import Features as Features
    from cgstrong.equivalence.distance import Accuracy as Accuracy
    from cgstrong.equivalence.distance import Change as Change
    from cgstrong.equivalence.distance import Comparison as Comparison
    from cgstrong.equivalence.explain.explanation import Explanation as Explanation
    from cgstrong.equivalence.explain.explanation import Witness as Witness
    from cgstrong.equivalence.strong.labelling import Labelling as Labelling
    from cgstrong.equivalence.summary import Summary as Summary
    from cgstrong.errors import CgstrongError as CgstrongError
    from cgstrong.errors import CgstrongWarning as CgstrongWarning
    from cgstrong.errors import CycleError as CycleError
    from cgstrong.errors import DataError as DataError
    from cgstrong.errors import FormatError as FormatError
    from cgstrong.errors import GraphError as GraphError
    from cgstrong.errors import KnowledgeError as KnowledgeError
    from cgstrong.errors import TimeLimitError as TimeLimitError
    from cgstrong.errors import UnknownNodeError as UnknownNodeError
    from cgstrong.errors import UsageError as UsageError
    from cgstrong.formats.document import Document as Document
    from cgstrong.graph import ChainGraph as ChainGraph
    from cgstrong.graph import Edge as Edge
    from cgstrong.graph import MixedGraph as MixedGraph
    from cgstrong.graph.knowledge import Knowledge as Knowledge
    from cgstrong.graph.provenance import Provenance as Provenance
    from cgstrong.learning.learned import Learned as Learned
    from cgstrong.learning.learned import Support as Support
    from cgstrong.models.effect import Alternative as Alternative
    from cgstrong.models.effect import Effect as Effect
    from cgstrong.models.effect import Estimate as Estimate
    from cgstrong.models.effect import Estimation as Estimation
    from cgstrong.models.goodness import Fit as Fit
    from cgstrong.models.goodness import Weight as Weight
    from cgstrong.models.simulation import Model as Model
    from cgstrong.models.simulation import Simulation as Simulation
    from cgstrong.suggestions import Suggestion as Suggestion
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'cgstrong' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"cgstrong.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
