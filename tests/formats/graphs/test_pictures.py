"""Pictures, as drawn by the system's Graphviz and by the one that pygraphviz carries."""

import re
import shutil

import pytest


@pytest.fixture(params=["system", "pygraphviz"])
def drawn(request, cli, monkeypatch):
    if request.param == "pygraphviz":
        monkeypatch.setenv("PATH", "nowhere")
    elif not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    return lambda *words, stdin: cli(*words, "-", "-f", "svg", stdin=stdin)


def places_in(picture):
    found = re.findall(r'<text[^>]* x="([-\d.]+)" y="([-\d.]+)"[^>]*>([^<]*)<', picture)
    return {name: complex(float(x), float(y)) for x, y, name in found}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('dag { a [pos="0,2"] b [pos="0,0"] c [pos="3,0"] a -> b b -> c }', []),
        (
            'digraph { a [pos="0,0"]; b [pos="0,200"]; c [pos="300,200"]; a -> b -> c }',
            ["--keep-attributes"],
        ),
    ],
)
def test_the_positions_of_a_file_are_kept(drawn, text, options):
    at = places_in(drawn("convert", *options, stdin=text).stdout)
    assert (at["c"] - at["b"]) / (at["a"] - at["b"]) == pytest.approx(-1.5j, abs=0.02)
