"""The largest deflagged graph, by the trials that find the strong arrows."""

from __future__ import annotations

from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.equivalence.strong.rules_s import StrongArrows
from cgstrong.equivalence.strong.trials import failing_arrows
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import opposite
from cgstrong.graph.triplexes import covering_triplexes


def largest_deflagged_graph(graph: NumberedGraph) -> NumberedGraph:
    """Undirect each arrow of the essential graph that passes its trial with all triplexes kept."""
    essential, blocked = essential_and_blocks(graph)
    kept = StrongArrows(essential, blocked).run()
    # A deflagged graph keeps every arrow of the essential graph that lies in a triplex.
    for a, b, _ in covering_triplexes(essential):
        half = graph.skeleton.adjacent[a][b]
        kept[half] = not blocked[opposite(half)]
    for half, _ in list(failing_arrows(essential, blocked, kept, essential.layers)):
        kept[half] = 1
    marks = bytes(not kept[opposite(half)] for half in range(len(kept)))
    return graph.with_marks(marks)
