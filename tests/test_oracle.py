"""The oracle against counts that were computed elsewhere, and its two ways against each other."""

from itertools import combinations, product

import pytest

from tests import oracle

REFERENCE = {  # by number of nodes: 2, 3, 4, 5
    "chain graphs": (4, 50, 1_688, 142_624),
    "classes": (2, 11, 224, 14_869),
    "classes with a DAG": (2, 11, 185, 8_782),
    "arrows": (0, 6, 420, 56_260),
    "strong arrows": (0, 0, 132, 31_140),
    "lines": (1, 12, 342, 28_080),
    "strong lines": (0, 0, 60, 10_320),
    "minimal": (2, 14, 352, 25_109),
    "maximal": (3, 25, 594, 39_178),
}


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_reference_counts(size):
    totals = [0] * len(REFERENCE)
    for members in oracle.classes(tuple("ABCDE"[:size])):
        essential, strong = oracle.essential(members), oracle.strong(members)
        figures = (
            len(members),
            1,
            any(not oracle.lines(member) for member in members),
            *(len(kind(g)) for kind in (oracle.arrows, oracle.lines) for g in (essential, strong)),
            *(len(oracle.of_kind(members, kind)) for kind in ("minimal", "maximal")),
        )
        totals = [total + figure for total, figure in zip(totals, figures)]
    assert totals == [row[size - 2] for row in REFERENCE.values()]


def test_rankings_give_just_the_graphs_without_semidirected_cycles():
    choices = [[set(), *oracle.states(a, b)] for a, b in combinations("ABCD", 2)]
    every = (frozenset().union(*edges) for edges in product(*choices))
    assert set(filter(oracle.is_chain_graph, every)) == set(oracle.chain_graphs(tuple("ABCD")))


def test_search_finds_the_same_classes():
    for members in oracle.classes(tuple("ABCD")):
        assert set(oracle.class_of(members[0])) == set(members)
