"""Convert any graph that a caller passes to a document, a chain graph or a graph to write."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from cgstrong.equivalence.graphclass import GraphClass
from cgstrong.equivalence.strong.labelling import Labelling
from cgstrong.formats.builder import Builder
from cgstrong.formats.document import Annotated, Document, ReadOptions
from cgstrong.formats.patterns import chain_graph_of
from cgstrong.graph import ChainGraph, MixedGraph
from cgstrong.graph.constraints import Constraints
from cgstrong.graph.knowledge import Knowledge
from cgstrong.graph.mixed import with_record
from cgstrong.graph.precedence import unconfirmed_edges
from cgstrong.graph.provenance import Uses, said_of
from cgstrong.learning.learned import Learned
from cgstrong.support.clock import Budget
from cgstrong.support.errors import ArgumentTypeError, FormatError, GraphError
from cgstrong.support.notes import listening, warn, warn_in_python
from cgstrong.support.suggestions import option
from cgstrong.support.wording import kind_of

# Anything that `as_graph` takes. The other libraries are optional, so their types cannot be named.
GraphLike = Any
# For each package, the one whose reader takes its graphs. pgmpy's derive from networkx's.
_FAMILIES = {
    "networkx": "networkx",
    "causallearn": "causallearn",
    "pydot": "pydot",
    "pygraphviz": "pydot",
    "graphviz": "pydot",
}
_GRAPH_CLASSES = ("Graph", "CausalGraph", "AGraph", "Digraph", "Source")
_ACCEPTED = (
    "a cgstrong graph, Document, Labelling or Learned; a graph of networkx, pydot, pgmpy or "
    "causal-learn; or an adjacency matrix passed through as_graph"
)


def is_graph(thing: object) -> bool:
    """Tell whether something is a graph, of ours or of another library."""
    return _own(thing) is not None or _family_of(thing) is not None


def as_document(
    thing: GraphLike, options: ReadOptions | None = None, nodes: Iterable[Any] | None = None
) -> Document:
    """Return a graph with the roles of its nodes. What had to be decided is given as warnings."""
    options = options or ReadOptions()
    if isinstance(thing, Document):
        document = thing
    elif (graph := _own(thing)) is not None:
        document = Document(graph, (), {}, graph.roles)
    else:
        document = _from_library(thing, options, nodes)
    if nodes is not None and not _is_array(thing, options):
        warn(f"{option('nodes')} has no effect, as this is no matrix")
    for text, line in document.notes:
        warn(text, line, document.path)
    if options.as_drawn and document.graph.learned:
        document = document._replace(graph=with_record(document.graph, None))
    if options.chain:
        document = document._replace(is_pattern=False)
    return document._replace(notes=()) if document.notes else document


def as_mixed_graph(thing: GraphLike) -> MixedGraph:
    """Return any graph, chain graph or not."""
    return thing if isinstance(thing, MixedGraph) else as_document(thing).graph


def converted_if_graph(thing: object) -> MixedGraph | None:
    """Convert a graph, and refuse a matrix, whose layout is not known. Leave anything else."""
    return as_mixed_graph(thing) if is_graph(thing) or getattr(thing, "ndim", 1) == 2 else None


def as_chain_graph(thing: GraphLike, *, pdag: bool = False, hidden: bool = False) -> ChainGraph:
    """Return a chain graph, or raise `CycleError`. With `hidden`, ``<->`` is a hidden cause."""
    if isinstance(thing, MixedGraph) and not pdag:
        chain = ChainGraph.from_mixed(thing)
    else:
        chain = chain_graph_of(as_document(thing, ReadOptions(bidirected_as_hidden=hidden)), pdag)
    if chain.learned:
        uses: Uses = "directions" if unconfirmed_edges(chain) else "edges"
        warn_in_python(" ".join(said_of(chain.learned, uses)))
    return chain


def as_annotated(thing: GraphLike, budget: Budget | None = None) -> Annotated:
    """Return a graph to write, with the labels of a `Labelling` or the support of a `Learned`."""
    graph = member = as_mixed_graph(thing)
    annotated = Annotated(graph)
    if isinstance(thing, Labelling):
        annotated = annotated._replace(
            strong=thing.strong, reasons=thing.reasons, confirmed=thing.confirmed
        )
        member = thing.essential or graph
    elif isinstance(thing, Learned):
        support = None if thing.support is None else list(thing.support.values())
        annotated = annotated._replace(support=support)
    known = thing.known if isinstance(thing, Labelling | Learned) else None
    if learned := graph.learned:
        known = known or learned.knowledge
        if learned.support.keys() >= set(graph.edges) and learned.support:
            annotated = annotated._replace(support=[learned.support[edge] for edge in graph.edges])
    return annotated._replace(members=partial(_class_of, member, known, budget), known=known)


def _class_of(member: MixedGraph, known: Knowledge | None, budget: Budget | None) -> GraphClass:
    with listening(None):  # the notes on this knowledge were given when it was first applied
        constraints = None if known is None else Constraints(known, member.nodes)
    return GraphClass(ChainGraph.from_mixed(member), constraints, budget)


def _own(thing: object) -> MixedGraph | None:
    """Results such as a Labelling hold their graph under that name."""
    graph = thing.graph if isinstance(thing, Document | Labelling | Learned) else thing
    return graph if isinstance(graph, MixedGraph) else None


def _family_of(thing: object) -> str | None:
    if isinstance(thing, Mapping) and "G" in thing:  # what causal-learn's GES returns
        thing = thing["G"]
    for kind in type(thing).__mro__:
        package = kind.__module__.partition(".")[0]
        if package in _FAMILIES and kind.__name__ in _GRAPH_CLASSES:
            return _FAMILIES[package]
    return None


def _is_array(thing: object, options: ReadOptions) -> bool:
    is_listed = options.matrix is not None and isinstance(thing, list | tuple)
    return is_listed or len(getattr(thing, "shape", ())) == 2


def _is_text(thing: object) -> bool:
    return isinstance(thing, str | bytes) or hasattr(thing, "__fspath__")


def _from_library(thing: GraphLike, options: ReadOptions, nodes: Iterable[Any] | None) -> Document:
    from cgstrong.formats import libraries
    from cgstrong.formats.reading import with_its_record

    family = _family_of(thing)
    if family == "pydot":
        return libraries.read_pydot(thing, options)
    builder = Builder(options)
    try:
        if family == "networkx":
            libraries.read_networkx(thing, builder)
        elif family == "causallearn":
            libraries.read_causallearn(thing, builder)
        elif _is_array(thing, options):
            libraries.read_matrix(thing, nodes, builder)
        else:
            advice = "; use read for a file, or loads for text" if _is_text(thing) else ""
            raise ArgumentTypeError(f"expected {_ACCEPTED}; not {kind_of(thing)}{advice}")
        return with_its_record(builder.finish(), None if options.as_drawn else builder.record)
    except FormatError as error:  # an object has no format, so the fault is the graph's
        raise GraphError(error.cause) from None
