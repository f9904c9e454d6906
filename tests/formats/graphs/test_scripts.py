"""R scripts, and files that could be taken for something else."""

import warnings
from pathlib import Path

import pytest

import cgstrong
from cgstrong import FormatError
from cgstrong.graph.mixed import numbered
from tests.conftest import CORPUS, needs_corpus

TRIANGLE = "c -> x; c -> y; x -> y"


def read(text, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        graph = cgstrong.loads(text, bidirected_as_hidden=True, **options)
    return graph, " ".join(str(note.message) for note in notes)


def spelled(graph):
    lines = cgstrong.dumps(graph, "edges").splitlines()
    return "; ".join(line for line in lines if not line.startswith("#"))


@pytest.mark.parametrize(
    "script",
    [
        "dagify(y ~ x + c, x ~ c)",
        "g <-\n dagify('y' ~ `x` + c, x ~ \"c\")",
        'library(ggdag) # dagify(a ~ b)\ns <- "dagify(p ~ q)"\ng <- ggdag::dagify(\n y ~ x * c,'
        ' # why, (\n x ~ c,\n labels = c(x = "a, b)"),\n) |> tidy_dagitty()\nplot(g)',
        'g <- dagitty("dag { c -> x -> y <- c }")\nplot(g); is.dagitty(g)',
        "Here's mine:\ng = dagitty::dagitty('dag {\n\"c\" -> x -> y <- c\n}', layout = TRUE)",
        'g <- dagitty(r"(dag { c -> x -> "y" <- c })")',
        'text <- "c -> x -> \\"y\\" <- c"\ng <- as.dagitty(text)',
        "f <- y ~ x + c\nadjustmentSets(dagify(f, x ~ c))",
        "---\ntitle: It's dagify(a ~ b)\n---\n```{r "
        "setup}\nlibrary(ggdag)\n```\nDon't.\n\n```{r}\n#| echo: false\ndagify(y ~ x + c, x ~ "
        "c)\n```\n",
    ],
)
def test_the_call_is_found_whatever_stands_around_it(script):
    graph, notes = read(script)
    assert (spelled(graph), notes) == (TRIANGLE, "")


def test_roles_hidden_causes_and_coordinates():
    graph, _ = read(
        "at <- list(x = c(x = 0, y = 2, u = -1), y = c(x = 0, y = 1, u = .5))\n"
        'g <- dagify(y ~ x + u, x ~~ y, exposure = "x",'
        ' outcome = c("y"), latent = "u", coords = at)'
    )
    assert spelled(graph) == "u -> y; x -> y; x <-> y"
    assert dict(graph.roles) == {"exposure": ("x",), "outcome": ("y",), "latent": ("u",)}
    assert numbered(graph).skeleton.about.positions == {"x": (0, 0), "y": (2, 1), "u": (-1, 0.5)}


def test_later_statements_set_the_roles_of_their_own_graph():
    script = (
        'g <- dagitty("dag { a [latent] a -> b -> c }")\nh <- dagitty("dag { p -> q }")\n'
        'latents(g) <- c("b",\n "c")\nexposures(h) <- "p"\n'
    )
    graph, notes = read(script, pick="g")
    assert (dict(graph.roles), notes) == ({"latent": ("b", "c")}, "")
    with pytest.raises(FormatError, match="here are 2 graphs; pass `pick='g'` or `pick='h'`"):
        read(script)
    for pick in ("h", 2):
        other, notes = read(script, pick=pick)
        assert (spelled(other), dict(other.roles), notes) == ("p -> q", {"exposure": ("p",)}, "")
    with pytest.raises(FormatError, match=r"no graph here is 3; pick by number .1: g, 2: h."):
        read(script, pick=3)


def test_pick_on_the_command_line(cli):
    script = "one <- dagify(b ~ a)\ntwo <- dagify(d ~ c)"
    assert cli("convert", "-", "--pick", "two", "-f", "edges", stdin=script).stdout == "c -> d\n"
    assert "--pick 2 has no effect" in cli("convert", "-", "--pick", 2, stdin="a -> b").stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\ng <- dagitty(paste("dag {", edges, "}"))', "line 2: this graph is built by code"),
        ('s <- "a -> b"\ns <- paste(s, "-> c")\ndagitty(s)', "line 2: this graph is built by code"),
        ('"dag { a -> b }" %>% toupper %>% dagitty()', "built by code"),
        ("dagify(as.formula(f), y ~ x)", "built by code"),
        ("dagify(y ~ x, latent = hidden())", "the latent of this graph is built by code"),
        ('dagify(y ~ x, latent = "u")', "the latent u is not in the graph"),
        ("dagify(y ~ x", r"this \( is never closed"),
        ('g <- dagitty("dag {\na -> b\nc -> }")', "line 3: syntax error"),
        ("library(bnlearn)\nnet <- hc(data, score = 1)", "this is R, with no call to dagitty"),
        ("import networkx as nx\nG = nx.DiGraph()", "this is a Python script"),
        ("\\begin{tikzpicture}\n\\draw[->] (a) -- (b);", "this is LaTeX"),
        ("b:\n  causes:\n    - a", "this is YAML"),
        ("f(a, b)", "'f\\(a' has unbalanced brackets"),
        ("a -> b\ng(c -> d)", "line 2: 'g\\(c' has unbalanced brackets"),
        ("flowchart TD\nA <--- B", "Mermaid draws nothing at the start"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


XML = (
    "<NETWORK><VARIABLE><NAME>{0}</NAME></VARIABLE>"
    "<DEFINITION><FOR>{0}</FOR></DEFINITION></NETWORK>"
)
XDSL = (
    '<smile><nodes><cpt id="a"/><cpt id="b"><parents>a</parents></cpt></nodes><extensions><genie>'
    '<node id="a"><name>Age</name></node></genie></extensions></smile>'
)


@pytest.mark.parametrize(
    ("text", "edges", "note"),
    [
        ("x; y", "x; y", ""),
        ("x;y", "x -> y", ""),
        ("a; b\nb; c", "a -> b; b -> c", ""),
        ("from; to\na; b", "a -> b", ""),
        ("a -> b; c; d", "a -> b; c; d", ""),
        ('"f(a" -> b', '"f(a" -> b', ""),
        ("from,to,kind\ndagify(a,b,directed", '"dagify(a" -> b', ""),
        ("y ~ -1 + x", "x -> y", ""),
        ("Source Interaction Target\na --> b", "a -> b", "read as a header"),
        ("Graph Nodes:\nA;B\n\nEdge. A --> B", "A -> B", ""),
        ("flowchart TD\nR&D --> b & c", '"R&D" -> b; "R&D" -> c', ""),
        ("flowchart TD\nX' --> Y", '"X\'" -> Y', ""),
        ("flowchart TD\nA e1@--> B\ne1@{ animate: true }", "A -> B", ""),
        ("flowchart\nA-.->B", "A -> B", ""),
        (
            'flowchart TD\nA["`**Age** at_start`"] --> B[fa:fa-user Sex]',
            '"Age at_start" -> Sex',
            "",
        ),
        ('flowchart TD\nsubgraph a group\na --> b\nend\nsubgraph s ["x; y"]\nend', "a -> b", ""),
        ("flowchart TD\nage[Age in years] --> bp", "age -> bp", "pass `names='label'`"),
        (
            "Text.\n\n````{mermaid}\nflowchart LR\n a --> b\n````\n",
            "a -> b",
            "",
        ),
        (
            '{"edges": [{"from": "a", "to": "b", "sign": "--"}]}',
            "a -> b",
            "the attribute sign was not",
        ),
        ('{"edges": [{"from": "a", "to": "b", "edge_type": "--"}]}', "a -- b", ""),
        (
            '{"nodes": [{"id": "p", "name": "A"}, {"id": "q"}], "edges": [["A", "q"]]}',
            "A -> q",
            "",
        ),
        (
            '{"nodes": [{"id": "p", "name": "A"}, {"id": "q", "name": "B"}], '
            '"edges": [["A", "q"]]}',
            "p -> q",
            "",
        ),
        ('{"edges": [{"from": "a", "to": "b", "legend": "<-"}]}', "a -> b", "legend was not used"),
        ('{"edges": [{"from": "a", "to": "b", "blood_type": "--"}]}', "a -> b", "was not used"),
        ('{"edges": [{"from": "a", "to": "b", "arrowcolor": "from"}]}', "a -> b", ""),
        ('{"edges": [{"from": "a", "to": "b", "causal_direction": "<-"}]}', "b -> a", ""),
        ("from,to,market\na,b,EU", "a -> b", "these columns were ignored: market"),
        ("from,to,art\na,b,<-", "b -> a", "the column 'art' was read as the kinds of edge"),
        ("from,to,edge type\na,b,<-", "b -> a", ""),
        (
            "````{note}\nSome (prose).\n````\n```{mermaid}\nflowchart\na --> b\n```",
            "a -> b",
            "",
        ),
        ("```sh\nmake\n```\n```dot\ndigraph { a -> b }\n```", "a -> b", ""),
        ("Some prose.\n```mermaid\ngraph TD\na --> b", "a -> b", ""),
        ("Not from dagitty():\n```dot\ndigraph { a -> b }\n```\n", "a -> b", ""),
        (XDSL, "a -> b", "pass `names='label'`"),
        ("dag { x -> y [beta=-0.3] }", "x -> y", "simulate draws its own"),
    ],
)
def test_what_is_read_and_what_is_said(text, edges, note):
    graph, notes = read(text)
    assert spelled(graph) == edges
    assert note in notes if note else not notes


def test_xdsl_takes_its_labels_on_request():
    assert spelled(read(XDSL, names="label")[0]) == "Age -> b"


@pytest.mark.parametrize(
    ("graph", "known", "count", "note"),
    [
        ('"#kids" -- b', "requiredirect\n#kids b", 1, ""),
        (
            "a -- b",
            "requiredirect\n# a b\n// b a",
            3,
            "known:2: note: this line was taken as a comment",
        ),
        ('"blood pressure" -- y', "addtemporal\n1 y\n2 blood.p*", 2, ""),
        ("blood.pressure -- y", 'addtemporal\n1 y\n2 "blood pressure"', 2, ""),
        ("a -- b", "/knowledge comma\naddtemporal\n1,a\n2,b", 2, ""),
    ],
)
def test_knowledge_as_tetrad_reads_it(cli, put, graph, known, count, note):
    result = cli("enumerate", "-", "--count", "--known", put("known", known), stdin=graph)
    assert int(result.stdout) == count
    assert note in result.stderr if note else not result.stderr


@needs_corpus
@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("script_after.R", TRIANGLE),
        ("dagify.R", TRIANGLE),
        ("tetrad_null.json", '# cgstrong marks: {"latent": ["c"]}; b -> c; a'),
        ("sign_attribute.json", "a -> b; b -> c"),
        ("two_networks.xml", "a -> b"),
        ("plain.sif", None),
    ],
)
def test_files_that_were_misread(cli, name, edges):
    path = Path(CORPUS, "failing", "graphs", name)
    result = cli("convert", path, "-f", "edges", "--pick", 1, code=0 if edges else 2)
    assert "; ".join(result.stdout.splitlines()) == edges if edges else "SIF" in result.stderr


@pytest.mark.parametrize(
    ("script", "latent"),
    [
        ('g <- "dag { x <- u -> y }" |> dagitty()\nlatents(g) <- "u"', {"u"}),
        ('s <- "x <- u -> y"\ng = s %>%\n dagitty()\nlatents(g) <- "u"', {"u"}),
        ("dag <- dagitty('dag { u -> {x y} }')\nlatents(dag) <- 'u'", {"u"}),
        ("graph=dagitty('dag{u->x;u->y}')\nlatents(graph)<-'u'", {"u"}),
        ('g <- dagify(x ~ u, y ~ u, latent = "x")\nlatents(g) <- c(latents(g), "u")', {"u", "x"}),
    ],
)
def test_roles_are_set_however_the_graph_is_named_or_piped(script, latent):
    graph, notes = read(script)
    assert (spelled(graph), set(graph.roles["latent"]), notes) == ("u -> x; u -> y", latent, "")


def test_the_roles_of_another_graph_are_not_taken_for_its_own():
    with pytest.raises(FormatError, match="the latent of this graph is built by code"):
        read('g <- dagify(x ~ u, latent = "x")\nlatents(g) <- c(latents(h), "u")')
