"""Strong edges by the paper's Table 3, and the largest deflagged graph by the same trials."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress

from cgstrong.equivalence.essential import essential_and_blocks
from cgstrong.equivalence.reasons import Reasons
from cgstrong.equivalence.states import NEVER, Labels
from cgstrong.equivalence.strong.rules_s import StrongArrows
from cgstrong.equivalence.strong.trials import failing_arrows
from cgstrong.graph.numbered import NumberedGraph
from cgstrong.graph.skeleton import opposite
from cgstrong.graph.triplexes import covering_triplexes


def label_halves(
    essential: NumberedGraph,
    blocked: bytearray,
    reasons: Reasons | None = None,
    *,
    member: NumberedGraph | None = None,
    fixed: Iterable[int] = (),
) -> Labels:
    """Label each half: a block is ALWAYS, and the opposite half of a strong arrow is NEVER.

    An edge with an OPEN half is not strong: a line without blocks by Lemma 7, and an arrow that
    passes its trial by Theorem 2.

    If `reasons` is given, it receives the reason for each strong arrow. Passing a `member` only
    saves time, as its order of chain components is reused. The `fixed` arrows count as strong.
    """
    layers = essential.layers_from(member) if member else essential.layers
    strong = StrongArrows(essential, blocked, reasons).run(fixed)
    values = bytearray(blocked)
    for half in compress(range(len(strong)), strong):
        values[half ^ 1] = NEVER
    for half, obstacle in failing_arrows(essential, blocked, strong, layers):
        values[opposite(half)] = NEVER
        if reasons is not None:
            reasons[half] = obstacle
    return Labels(essential, values)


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
