import pytest

from cgstrong.formats.registry import REGISTRY, function_named

NO_GRAPHS = {
    "analysis.R": "x <- 1\ny <- 2\n",
    "report.Rmd": "# Title\n\n```{r}\nlibrary(stats)\nfit <- lm(y ~ x)\n```\n",
    "pom.xml": "<project>1</project>\n",
    "talk.mmd": "sequenceDiagram\n  A->>B: hi\n",
    "shares.mmd": 'pie\n  "a": 1\n',
    "friends.net": "*Vertices 2\n*Arcs\n1 2\n",
}


def test_each_reader_and_writer_exists():
    for entry in REGISTRY.values():
        for name in filter(None, (entry.reader, entry.writer)):
            assert function_named(name).__name__ == name.rpartition(".")[2]


def test_a_folder_is_read_with_the_extensions_of_all_formats(cli, put):
    put("in/a.mmd", "flowchart TD\n  p --> q\n")
    put("in/b.R", "g <- dagify(s ~ r)\n")
    put("in/c.net", "net {}\nnode t {}\nnode u {}\npotential (t) {}\npotential (u | t) {}\n")
    assert cli("essential", "in", "-f", "edges").stdout == (
        "# in/a.mmd\np -- q\n# in/b.R\nr -- s\n# in/c.net\nt -- u\n"
    )


@pytest.mark.parametrize("name", NO_GRAPHS)
def test_what_only_shares_an_extension_is_skipped_in_a_folder(cli, put, name):
    put("in/g.txt", "a -> b\n")
    put(f"in/{name}", NO_GRAPHS[name])
    assert cli("essential", "in").stderr.endswith("2 files: 1 done, 1 skipped\n")
    assert cli("essential", f"in/{name}", code=2).stderr.split(":")[2].startswith(" this is ")
