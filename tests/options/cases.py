"""For each command a plain call, and for each option an input on which it matters."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.claims.cases import RECORD

GRAPH = "z -> x -> y <- z; y -> w <- v; w -> t"
EDGES = ["xy", "zx", "zy", "yw", "vw", "wt"]
NODES = "tvwxyz"
ASKED = {"x": "x", "y": "y"}
DATA = {"data": "d.csv"}


class Call(NamedTuple):
    """The function behind a command, the arguments after the graph, and the options it needs."""

    function: str
    arguments: tuple = ()
    options: dict = {}  # noqa: RUF012


CALLS = {
    "essential": Call("essential_graph"),
    "strong": Call("label_edges"),
    "enumerate": Call("members"),
    "explain": Call("explain", ("x", "y")),
    "paths": Call("strong_paths", (), {"start": "x"}),
    "identify": Call("identify", (), ASKED),
    "adjust": Call("adjust", (), ASKED),
    "plan": Call("plan"),
    "learn": Call("learn"),
    "fit": Call("fit", (), DATA),
    "independences": Call("independences"),
    "compare": Call("compare", ("other.txt",)),
    "simulate": Call("simulate", (), {"rows": 2}),
    "info": Call("summarize"),
    "equivalent": Call("differences", ("other.txt",)),
    "separated": Call("open_route", ("x", "v"), {"given": ["w"]}),
    "convert": Call("as_graph"),
    "diff": Call("diff", ("other.txt",)),
    "random": Call("random_graphs", (), {"nodes": 8}),
}
# The keywords that are not named as their options' values are.
KEYWORDS = {"start": "source", "end": "target"}


class Case(NamedTuple):
    """A value, the options that go with it, and the value to compare with, if it is not none.

    An option that is `shell_only` changes the output or the exit code, and no result of a function.
    """

    value: object
    beside: dict = {}  # noqa: RUF012
    path: str | None = None
    instead: object = None
    shell_only: bool = False


def table():
    """Rows of the graph, with a curve, and with columns for each option."""
    z, v, x, y, w, t, weight, shared = np.random.default_rng(0).normal(size=(8, 300))
    z, group = np.digitize(z, [-0.5, 0.5]), np.arange(300) // 10
    x = x + z + 2 * (z == 1)
    y = y + x + 3 * (z == 1) + shared[group]
    w = w + y + v
    columns = {"t": t + w > 3, "v": v, "w": w, "x": x, "y": y, "z": z}
    return pd.DataFrame({**columns, "group": group, "weight": abs(weight)}).round(3)


@cache
def files():
    frame = table()
    plain = frame[list(NODES)].astype(float)
    matrix = pd.DataFrame([[int(a + b in EDGES) for b in NODES] for a in NODES], [*NODES], [*NODES])
    a, b, c, d, shared = np.random.default_rng(0).normal(size=(5, 300))
    noisy = pd.DataFrame({"a": a, "b": a + b + 2 * shared, "c": c + d + 2 * shared, "d": d})
    labels = " ".join(f"{node} [label=same];" for node in NODES)
    arrows = "; ".join(f"{a} -> {b}" for a, b in EDGES)
    return {
        "g.txt": GRAPH,
        "other.txt": GRAPH.replace("w -> t", "t -> w"),
        "folder/a.txt": GRAPH,
        "folder/b.txt": GRAPH + "; v -> t",
        "older/a.txt": GRAPH,
        "older/b.txt": GRAPH,
        **{f"taken/{name}": "mine" for name in ("g.txt", "g.dot", "random.1.dot")},
        "k.txt": "z -> x -> y",
        "matrix.csv": matrix.to_csv(),
        "labels.dot": f"digraph {{ {labels} {arrows} }}",
        "styled.dot": f"digraph {{ x [color=red]; {arrows} }}",
        "arcs.csv": "\n".join(map(",".join, EDGES)),
        "two.R": f"dagitty('dag {{ a -> b -> c -> a }}')\ndagitty('dag {{ {arrows} }}')",
        "both.txt": GRAPH.replace("w <- v; w -> t", "w <-> v <-> t"),
        "damaged.txt": RECORD.replace('"rows"', "rows") + GRAPH,
        "pattern.txt": GRAPH.replace("z -> x -> y", "z -- x -- y"),
        "noted.txt": "from,to,source_of_it\n" + "".join(f"{a},{b},paper\n" for a, b in EDGES),
        "open.txt": f"pdag {{ {GRAPH.replace('w -> t', 'w -- t')} }}",
        "hashed.csv": plain.to_csv(index_label="id")
        .replace("\n", "\np")
        .replace("\np7,", "\n#p7,")[:-1],
        "flags.txt": "a -> b -- c; b -- d; d -> e",
        "sets.txt": "a -> x -> y <- b <- a",
        "star.txt": "; ".join(f"hub -> leaf{n}" for n in range(8)),
        "instruments.txt": "v -> x <- z; x -> y <- u -> x",
        "tied.csv": frame.loc[frame.index.repeat(3)].to_csv(index_label="id"),
        "noise.csv": noisy.to_csv(index=False),
        "d.csv": frame.to_csv(index=False),
        "plain.csv": plain.to_csv(index=False),
        "trial.csv": plain.assign(x=1 * (plain.x > 2)).to_csv(index=False),
        "few.csv": plain.assign(x=1 * (plain.index < 4)).to_csv(index=False),
        "few_groups.csv": plain.assign(g=plain.index % 9).to_csv(index=False),
        "exact.csv": plain.assign(y=2 * plain.x + plain.z).to_csv(index=False),
        "cov.csv": plain.cov().to_csv(),
        "commas.csv": plain.to_csv(index=False, sep=";", decimal=",", float_format="%.2f"),
    }


def on_data(value, name="plain.csv", **more):
    """`learn` takes the file in place of a graph."""
    return Case(value, {"data": name, **more.pop("beside", {})}, **more)


CASES = {
    # What is known
    "tier": Case(["z,v", "x", "*"]),
    "require": Case(["k.txt", "v -> w"]),
    "forbid": Case(["y -> x; x -> z; y -> z"]),
    "known": Case("k.txt"),
    "experiment": Case(["x,v"]),
    ("paths", "tier"): Case(["w", "v"], {"start": "y"}),
    ("paths", "forbid"): Case(["v -> w"], {"start": "y"}),
    ("paths", "header"): Case(False, {"start": "x", "require": ["x -> y"]}, "arcs.csv", True),
    # Reading a graph
    "input_format": Case("edges", instead="dot"),
    "matrix": Case("row-to-column", path="matrix.csv"),
    "names": Case("id", path="labels.dot", instead="label"),
    "header": Case(False, path="arcs.csv", instead=True),
    "pick": Case("2", path="two.R"),
    "encoding": Case("cp500"),
    "data_encoding": on_data("cp500", "ebcdic.csv", shell_only=True),
    "bidirected_as_undirected": Case(True, path="both.txt"),
    "chain": Case(True, path="open.txt"),
    **{(one, "chain"): Case(True) for one in ("convert", "info")},
    "as_drawn": Case(True, path="damaged.txt"),
    "pdag": Case(True, path="pattern.txt"),
    # Reading data
    "data": Case("plain.csv"),
    "covariance": on_data(True, "cov.csv", beside={"samples": 300}),
    "samples": on_data(300, "cov.csv", beside={"covariance": True}, instead=12),
    "categorical": on_data(["z,t"]),
    "numeric": on_data(["z"], "typed.parquet"),
    "reference": on_data(["z=1"]),
    "missing": on_data(["z=1"]),
    "sheet": on_data("second", "book.xlsx"),
    "decimal": on_data("comma", "commas.csv", instead="point"),
    "columns": on_data(["x,y"]),
    "drop": on_data(["n"], "d.sav"),
    ("learn", "drop"): on_data(["x,y"]),
    "comments": on_data(True, "hashed.csv", instead=False),
    "where": on_data(["v > -1"]),
    "derive": on_data(["u=2 * v + 1"], beside={"where": ["u > 0"]}, instead=["u=v"]),
    # Estimating
    "errors": on_data("classical"),
    "cluster": on_data("group", "d.csv"),
    "no_cluster": on_data(True, "tied.csv", shell_only=True),
    "frequencies": on_data("group", "d.csv"),
    "instrument": Case(["v"], {"latent": ["u"]}, "instruments.txt"),
    "weights": on_data("weight", "d.csv"),
    "flexible": on_data(False),
    "among": on_data("treated", "trial.csv"),
    "by": on_data("z"),
    "level": on_data(0.5),
    "strict": on_data(True, "exact.csv", shell_only=True),
    ("learn", "strict"): on_data(True, "few.csv", shell_only=True),
    **dict.fromkeys(
        [("fit", "strict"), ("independences", "strict")],
        on_data(True, "few_groups.csv", beside={"cluster": "g", "alpha": 1e-300}, shell_only=True),
    ),
    **dict.fromkeys(
        [("fit", "cluster"), ("independences", "cluster")], on_data("g", "few_groups.csv")
    ),
    "at": on_data(2.0),
    # Learning
    "method": on_data("tests"),
    "dag": on_data(True),
    ("learn", "dag"): on_data(True, "noise.csv"),
    **dict.fromkeys([("adjust", "seed"), ("identify", "seed")], on_data(1)),
    "penalty": on_data(40.0),
    "seed": on_data(1, beside={"bootstrap": 3}),
    "alpha": on_data(1e-40),
    "max_conditioning": on_data(0),
    "bootstrap": on_data(2),
    "relearn": on_data(3),
    ("learn", "jobs"): on_data(2, beside={"bootstrap": 0}),
    # The question
    "x": Case("z", {"y": "y"}, instead="x"),
    "y": Case("w", {"x": "x"}, instead="y"),
    "members": Case("maximal", instead="all"),
    "latent": Case(["z,v"]),
    "selected": Case(["w,t"]),
    "direct": Case(True),
    "test": Case(True),
    "given": Case(["z,v"], {"test": True}),
    ("separated", "given"): Case(["y,w"]),
    ("separated", "latent"): Case(["y"], {"find": True}, shell_only=True),
    "find": Case(True, shell_only=True),
    "loose": Case(True),
    "candidate": Case(["x,z"]),
    "not_": Case(["x,z"]),
    "start": Case("w", instead="x"),
    "end": Case("v", {"start": "w"}),
    "explain": Case(True),
    "deflagged": Case(True, path="flags.txt", shell_only=True),
    "count": Case(True, shell_only=True),
    "sample": Case(2, shell_only=True),
    ("enumerate", "seed"): Case(1, {"sample": 3}, shell_only=True),
    ("simulate", "seed"): Case(1),
    "nodes": Case(5, instead=8),
    "degree": Case(3.0),
    "undirected": Case(0.5),
    ("random", "count"): Case(2),
    ("random", "quiet"): Case(True, {"count": 2, "out_dir": "made"}, shell_only=True),
    ("diff", "exclude"): Case(["b*"], path="folder", shell_only=True),
    ("random", "seed"): Case(1),
    "rows": Case(3, instead=2),
    "model": Case("model.json", shell_only=True),
    ("fit", "alpha"): Case(1e-300, shell_only=True),
    ("independences", "alpha"): on_data(0.999),
    # Output, batches and limits
    "format": Case("json", shell_only=True),
    "output": Case("out", shell_only=True),
    "check": Case(True, {"output": "out"}, shell_only=True),
    "quiet": Case(True, path="noted.txt", shell_only=True),
    "keep_attributes": Case(True, {"format": "dot"}, "styled.dot", shell_only=True),
    "force": Case(True, {"out_dir": "taken"}, shell_only=True),
    "out_dir": Case("results", shell_only=True),
    "include": Case(["a*"], path="folder", shell_only=True),
    "exclude": Case(["a*"], path="folder", shell_only=True),
    "jobs": Case(2, path="folder", shell_only=True),
    "limit": Case(1, shell_only=True),
    ("paths", "limit"): Case(1, {"require": ["x -> y"]}, shell_only=True),
    ("identify", "limit"): Case(1, path="sets.txt", shell_only=True),
    ("plan", "limit"): Case(1, path="star.txt", shell_only=True),
    ("simulate", "format"): Case("csv", {"output": "out.json"}, shell_only=True),
    "time_limit": Case(1e-9, shell_only=True),
}
