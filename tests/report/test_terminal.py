"""Tables on a narrow terminal."""

import re

import pytest

from cgstrong.report.tables import TextTable
from cgstrong.report.terminal import forest_plot, rich_lines

ROWS = [
    ("{}", "0.4227", "0.03043", "[0.3630, 0.4824]"),
    ("{asthma, genes, traffic}", "0.05088*", "0.04098", "[-0.02953, 0.1313]"),
]
SPANS = [(0.363, 0.4824, 0.4227, 0.4227), (-0.02953, 0.1313, 0.05088, 0.05088)]
TABLE = TextTable(("adjust for", "effect", "stderr", "95% interval"), ROWS, (1, 2, 3), SPANS)


@pytest.mark.parametrize("width", [36, 45, 50, 60, 73, 74, 80, 120])
def test_no_number_or_interval_is_broken(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    text = re.sub("\x1b[^m]*m", "", "\n".join(rich_lines([TABLE], None)))
    assert all(cell in text for row in ROWS for cell in row[1:])
    assert max(map(len, text.splitlines())) <= width
    assert ("●" in text) == (width >= 74)


def test_the_plot_has_a_scale():
    assert forest_plot([(-1, 3, 1, 1)]) == ["-1   0              3", "──────────●──────────"]


@pytest.mark.parametrize("width", [20, 31, 40, 47, 60])
def test_no_edge_is_broken(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    edges = ['traffic -> "blood pressure"', "noise -- poor_sleep", "genes <-> asthma"]
    for table in (
        TextTable(("label", "edge"), [("not strong", edge) for edge in edges]),
        TextTable(("member", "edges that vary"), [("1", ", ".join(edges))], (0,)),
    ):
        text = re.sub("\x1b[^m]*m", "", "\n".join(rich_lines([table], None)))
        assert [edge for edge in edges if edge in text] == edges
