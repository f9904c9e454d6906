"""What an R script does to its graph after making it. The roles are as in R's dagitty."""

import pytest

import cgstrong
from cgstrong import CycleError, FormatError
from cgstrong.graph.mixed import numbered
from tests.formats.graphs.test_scripts import read, spelled

G = 'dagitty("dag { z -> x -> y <- z }")'
MAKE = f"g <- {G}\n"
SET = 'setVariableStatus(g, "latent", "z")'


@pytest.mark.parametrize(
    "script",
    [
        f'{MAKE}latents(g) <- "z"',
        f'{MAKE}dagitty::latents( g ) = list("z")',
        f'{MAKE}latents(x = g) <<- c(c("z"), NULL)',
        f'{MAKE}latents(g) <- "x"; latents(g) <-\n  "z"',
        f'{MAKE}"z" -> u; v <- u; latents(g) <- v',
        f'{MAKE}u <- "x"\nu <- "z"\nlatents(g) <- u\nu <- "y"',
        f'{G} -> g\nlatents(g) <- "z"',
        f'{MAKE}c(\n"z") -> latents(g)',
        f'{MAKE}c("z") -> u\nlatents(g) <- u',
        f'l$g <- {G}\nlatents(l$g) <- "z"',
        f'```{{r}}\n{MAKE}```\n```{{python}}\ng = 3\n```\n```{{r}}\nlatents(g) <- "z"\n```',
        f'```{{r, eval=FALSE}}\n{MAKE}latents(g) <- "z"\n```',
        f'g <- h <- {G}\nlatents(h) <- "z"',
        f'(g = graphLayout({G}, method = "spring"))\nlatents(g) <- "z"',
        f'plot(g <- {G})\nlatents(g) <- "z"',
        f'{G} |> graphLayout() -> g\nlatents(g) <- "z"',
        f'g <- {G} |>\n  setVariableStatus("latent", "z") |>\n  tidy_dagitty()',
        f'g <- {G} %>% graphLayout %>% dagitty::setVariableStatus(., "latent", "z")',
        f'g <- {G} |> setVariableStatus(x = _, value = "z", st = "latent")',
        f'g <- {G} %T>% plot() %>% setVariableStatus("latent", "z")',
        f'adjustmentSets(setVariableStatus({G}, "latent", "z"))',
        f"{MAKE}g <- {SET}",
        f"{MAKE}g = graphLayout({SET}); plot(backDoorGraph(g))",
        f"{MAKE}{SET} -> g",
        f"{MAKE}h <- {SET}\ng <- h",
        f'{MAKE}g %<>% setVariableStatus("latent", "z")',
        f'{MAKE}g <- `latents<-`(g, "z")',
        f'{MAKE}label(g) <- c(x = "Dose"); f(g = 1); d$g <- 2; print(latents(g))\ng <- {SET}',
        f'if (ok) {{\n{MAKE}latents(g) <- "z"\n}}',
        f'{MAKE}f <- function(g) {{ g <- moralize(g); g }}\nlatents(g) <- "z"',
        f'f <- function() {{\n{MAKE}latents(g) <- "z"\n}}',
        f'> {MAKE}> latents(g) <- c(\n+ "z")\n[1] "ok"',
        'latent <- "z"\ndagify(y ~ x + z, x ~ z,\n  latent = latent)',
        'dagify(first = y ~ x + z, x ~ curved(z, -0.3), latent = "z", coords = by_time())',
        'f <- y ~ x +\n  z\ndagify(f, x ~ z, latent = "\\x7a")',
        's <- "z -> {x y}"\ng <- dag(c(s, "x -> y"), "z [latent]")',
        '"z [latent] z -> x -> y <- z" |> dagitty(layout = TRUE)',
    ],
)
def test_the_node_is_latent(script):
    graph, notes = read(script)
    assert (spelled(graph), notes) == ("x -> y; z -> x; z -> y", "")
    assert dict(graph.roles) == {"latent": ("z",)}


@pytest.mark.parametrize(
    ("script", "roles"),
    [
        (f'{MAKE}exposures(g) <- "x"; outcomes(g) <- "y"', {"exposure": "x", "outcome": "y"}),
        (f'{MAKE}adjustedNodes(g) <- "z"', {"adjusted": "z"}),
        (f'g <- setVariableStatus({G}, "adjustedNode", "z")', {"adjusted": "z"}),
        (f'g <- {G} %>% control_for("z", as_factor = FALSE)', {"adjusted": "z"}),
        (f'g <- adjust_for({G}, var = "z")', {"adjusted": "z"}),
        (f"{MAKE}g <- {SET}; latents(g) <- character(0)", {}),
        (f"{MAKE}g <- {SET}; latents(g) <- c()", {}),
    ],
)
def test_other_roles(script, roles):
    graph, notes = read(script)
    assert (dict(graph.roles), notes) == ({role: (node,) for role, node in roles.items()}, "")


ELSEWHERE = "line 2: this sets roles, perhaps of another graph"


@pytest.mark.parametrize(
    ("script", "note"),
    [
        (f"g <- moralize({G})", "line 1: moralize() may change the graph"),
        (f"{MAKE}g <- g |> dag_prune(e)", "line 2: dag_prune() may change the graph"),
        (f"{MAKE}g <- c(g, h)", "line 2: c() may change the graph"),
        (f"{MAKE}update_dag(g) <- h", "line 2: update_dag() may change the graph"),
        (f"{MAKE}g$dag <- h", "line 2: this code may change the graph"),
        (f"{MAKE}g <- g |> (\\(d) f(d))()", "line 2: this code may change the graph"),
        (f"{MAKE}g <- other", "line 2: g is assigned again here"),
        (f"{MAKE}other -> g", "line 2: g is assigned again here"),
        (f"{MAKE}{SET}", ELSEWHERE),
        (f"{MAKE}h <- {SET}", "in a copy; pass `pick='h'` for that, or `pick='g'`"),
        (f'{MAKE}h <- g; latents(h) <- "z"', "in a copy; pass `pick='h'`"),
        (f'{MAKE}local({{ latents(g) <- "z" }})', ELSEWHERE),
        (f'{MAKE}quote(latents(g) <- "z")', ELSEWHERE),
        (f'{MAKE}assign("g", moralize(g))', "line 2: g is assigned again here"),
        (f'```{{r}}\n{MAKE}```\n```{{r, eval=FALSE}}\nlatents(g) <- "z"\n```', "line 5: this sets"),
        (f'```{{r}}\n{MAKE}```\n<!--\n```{{r}}\nlatents(g) <- "z"\n```\n-->', "line 6: this sets"),
        (f'{MAKE}f <- function(g) {{ latents(g) <- "z" }}', ELSEWHERE),
        (f'all <- list(a = {G})\nlatents(all$a) <- "z"', ELSEWHERE),
    ],
)
def test_what_cannot_be_applied_is_asked_about(script, note):
    with pytest.raises(FormatError) as error:
        read(script)
    graph, _ = read(script, pick=str(error.value).split("'")[-2])
    assert (spelled(graph), dict(graph.roles)) == ("x -> y; z -> x; z -> y", {})
    assert note in str(error.value)


def test_a_copy_and_an_item_of_a_list_can_be_picked():
    graph, notes = read(f"{MAKE}h <- {SET}", pick="h")
    assert (dict(graph.roles), notes) == ({"latent": ("z",)}, "")
    assert spelled(read(f"list(a = {G}, b = dagify(q ~ p))", pick="b")[0]) == "p -> q"


@pytest.mark.parametrize(("code", "word"), [("ok && ({})", "&&"), ("switch(k, a = {})", "switch")])
def test_other_conditions(code, word):
    with pytest.raises(FormatError, match=f"this stands under '{word}'"):
        read(MAKE + code.format('latents(g) <- "z"'))


def test_a_statement_that_may_not_run_is_asked_about():
    script = f'{MAKE}if (hide)\n  latents(g) <- "z"\nexposures(g) <- "x"'
    with pytest.raises(FormatError) as error:
        read(script)
    assert str(error.value) == (
        "line 3: this stands under 'if', and nothing is run; to read the graph as if it ran once, "
        "pass `pick='g'`"
    )
    graph, notes = read(script, pick="g")
    assert dict(graph.roles) == {"exposure": ("x",), "latent": ("z",)}
    assert notes == "line 3: this stands under 'if'; the graph was read as if it ran once"


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('s <- "a -> b"\nif (ok) s <- "b -> a"\ndagitty(s)', "line 3: this graph is built by code"),
        ('s <- "a -> b"\nif (ok) {\n1\n} else s <- "b -> a"\ndagitty(s)', "built by code"),
        ('s <- "a -> b"\nfor (s in all) dagitty(s)', "built by code"),
        ('s <- "a -> b"\nwhile (ok) { dagitty(s); s <- "b -> a" }', "built by code"),
        ('s <- "a -> b"\nf <- function(s) dagitty(s)', "built by code"),
        ('s <- "a -> b"\ns[2] <- "c"\ndagitty(s)', "built by code"),
        ('s <- "a -> b"\nsubstr(s, 1, 1) <- "c"\ndagitty(s)', "built by code"),
        ('s <- "a -> b"\ns %<>% toupper\ndagitty(s)', "built by code"),
        ('s <- "a -> b"\ntoupper(s) -> s\ndagitty(s)', "built by code"),
        ('s <- "a -> b"\nassign("s", "b -> a")\ndagitty(s)', "built by code"),
        (f'{MAKE}latents(g) %<>% c("z")', "line 2: the latent of this graph is built by code"),
        (f'{MAKE}latents(g)[1] <- "z"', "line 2: the latent of this graph is built by code"),
        ('dagify(y ~ x, latents = "x")', "cannot read the argument 'latents = \"x\"'"),
        ('dagitty("a -> b", latent = "a")', "cannot read the argument 'latent = "),
        (f"{MAKE}latents(g) <- names(g)[1]", "line 2: the latent of this graph is built by code"),
        (f'{MAKE}g <- setVariableStatus(g, "hidden", "z")', "line 2: cannot tell what this call"),
        (f'{MAKE}g <- setVariableStatus(g, "latent")', "line 2: cannot tell what this call"),
    ],
)
def test_what_is_not_understood_is_refused(script, cause):
    with pytest.raises(FormatError, match=cause):
        read(script)


@pytest.mark.parametrize(
    "escaped",
    [r"gr\u00f6sse", r"gr\u{f6}sse", r"gr\U000000f6sse", r"gr\xc3\xb6sse", r"gr\303\266sse"],
)
def test_escapes(escaped):
    assert read(f'dagify(y ~ "{escaped}")')[0].nodes == ("grösse", "y")


@pytest.mark.parametrize(
    "text", ["\ndagify(y ~ x, x ~ y)", "dag { x -> y\ny -> x }", '\ndag("x -> y", "x <- y")']
)
def test_opposite_arrows_are_a_cycle(text):
    with pytest.raises(CycleError, match="line 2: not a chain graph: it has the cycle x -> y -> x"):
        cgstrong.loads(text)


def test_opposite_arrows_can_still_be_forbidden(put):
    forbidden = put("no.txt", "dag { a -> b -> a }")
    assert cgstrong.count_members(cgstrong.loads("a -- b"), forbid=forbidden) == 1


def test_the_dag_of_another_package_is_no_graph_of_ours():
    assert spelled(read('dag(c("b", "a"))\ndagify(y ~ x)')[0]) == "x -> y"


def test_roles_that_are_set_on_another_graph_need_no_note():
    script = f'{MAKE}plot((h <- dagify(q ~ p)) |> setVariableStatus("latent", "p"))'
    assert read(script, pick="g")[1] == ""


def test_a_node_with_one_coordinate_has_no_position():
    graph, _ = read("dagify(y ~ x, coords = list(x = c(x = 1, y = 2), y = c(x = 3)))")
    assert numbered(graph).skeleton.about.positions == {"x": (1, 3)}
