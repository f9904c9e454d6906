"""Random questions, and their answers by brute force from the members and an exact covariance."""

import csv
import io
import random
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations

import numpy as np

import cgstrong
from tests import oracle
from tests.graphs import build, random_model, random_pairs

RECORD = '# cgstrong learned: {"rows": 9, "warnings": [], "knowledge": null}\n'
WAYS = [("ix", "xy"), ("xm", "my")]
NAMES = [
    *("X", "y", "v10", "v9", "body mass", "it's", 'a "b"', "a;b", "a,b", "$HOME", "-z", "é"),
    *("school [id]", "a -> b", "#1", "a\\b", "`id`", "*a"),
]


def subsets(nodes):
    return chain.from_iterable(combinations(nodes, size) for size in range(len(nodes) + 1))


def holds(member, fact):
    a, b, kind = fact
    if kind == "undirected":
        return {(a, b), (b, a)} <= member
    return ((a, b) in oracle.arrows(member)) == (kind == "directed")


def written(facts):
    return "; ".join(
        str(cgstrong.Edge(a, b, "undirected" if kind == "undirected" else "directed"))
        for a, b, kind in facts
    )


@dataclass
class Case:
    command: str
    nodes: list
    drawing: frozenset
    members: list
    covariance: np.ndarray
    treatments: list
    outcome: str
    facts: list
    tiers: list
    latent: list
    selected: list
    direct: bool
    learned: bool
    pdag: bool
    belief: str | None
    has_data: bool
    samples: int | None
    selected_vary: bool

    @cached_property
    def known(self):
        """The facts, and the arrows that the tiers forbid."""
        early, late = self.tiers or ([], [])
        edges = oracle.skeleton(self.drawing)
        barred = [(a, b) for a in late for b in early if (min(a, b), max(a, b)) in edges]
        return {*self.facts, *((a, b, "forbidden") for a, b in barred)}

    @cached_property
    def agreeing(self):
        return [m for m in self.members if all(holds(m, fact) for fact in self.known)]

    @cached_property
    def looks_like_cpdag(self):
        lines = oracle.lines(self.drawing)
        is_essential = self.drawing == oracle.essential(self.members)
        return is_essential and not lines <= oracle.strong(self.members)

    def against(self, belief):
        broken = {fact for fact in self.known if not holds(self.drawing, fact)}
        if self.pdag or (belief != "drawn" and self.looks_like_cpdag):
            broken = {f for f in broken if not holds(self.drawing, (*f[:2], "undirected"))}
        return set() if self.learned and belief != "drawn" else broken

    @cached_property
    def lead(self):
        if self.belief or self.command != "identify":
            return self.belief or {"adjust": "maximal", "plan": "all"}[self.command]
        is_open = self.learned or (self.looks_like_cpdag and not self.pdag)
        return "maximal" if is_open or self.against("drawn") else "drawn"

    def graphs(self, belief):
        if belief != "drawn":
            return oracle.of_kind(self.agreeing, "all" if belief == "loose" else belief)
        if not self.pdag:
            return [self.drawing]
        arrows = oracle.arrows(self.drawing)
        fitting = [m for m in self.members if arrows <= oracle.arrows(m)]
        return oracle.of_kind([m for m in fitting if m in self.agreeing] or fitting, "maximal")

    def slopes(self, y, regressors):
        at = [self.nodes.index(node) for node in regressors]
        rows = self.covariance[at]
        return np.linalg.solve(rows[:, at], rows[:, self.nodes.index(y)])

    def effect(self, member, direct=None):
        """Fit a member to the covariance, and set the treatments."""
        arrows, at = oracle.arrows(member), self.nodes.index
        weights = np.zeros_like(self.covariance)
        for node in set(self.nodes) - set(self.treatments):
            component = oracle.reachable(member - arrows, [node])
            parents = sorted({a for a, b in arrows if b in component})
            weights[at(node), list(map(at, parents))] = self.slopes(node, parents)
        is_direct = self.direct if direct is None else direct
        effects = weights if is_direct else np.linalg.inv(np.eye(len(weights)) - weights)
        return np.array([effects[at(self.outcome), at(x)] for x in self.treatments])

    def values(self, graphs, direct=None):
        found = []
        for effect in (self.effect(graph, direct) for graph in graphs):
            found += [effect] * (not any(same(effect, other) for other in found))
        return found

    def adjusted(self, nodes):
        if self.outcome in nodes:
            return np.zeros(1)
        regressors = [*self.treatments, *sorted({*nodes, *self.selected})]
        return self.slopes(self.outcome, regressors)[: len(self.treatments)]

    def can_adjust(self, value):
        others = set(self.nodes) - {*self.treatments, self.outcome, *self.latent, *self.selected}
        return any(same(self.adjusted(nodes), value) for nodes in subsets(sorted(others)))

    def graph_file(self):
        mixed = cgstrong.MixedGraph(
            self.nodes, oracle.arrows(self.drawing), oracle.lines(self.drawing)
        )
        return RECORD * self.learned + cgstrong.dumps(mixed, "edges")

    def data_file(self):
        """The covariance of the observed nodes, among units with one value of the selected ones."""
        matrix, held = self.covariance, [] if self.selected_vary else self.selected
        at = [self.nodes.index(node) for node in held]
        matrix = matrix - matrix[:, at] @ np.linalg.solve(matrix[at][:, at], matrix[at])
        kept = [n for n, node in enumerate(self.nodes) if node not in (*held, *self.latent)]
        matrix, stream = matrix[kept][:, kept], io.StringIO()
        rows = [[self.nodes[n] for n in kept], *((matrix + matrix.T) / 2).tolist()]
        csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
        return stream.getvalue()

    def options(self):
        """Return the keywords for Python."""
        options = {
            "latent": self.latent,
            "require": written(f for f in self.facts if f[2] != "forbidden"),
            "forbid": written(f for f in self.facts if f[2] == "forbidden"),
            "tier": self.tiers,
            "selected": self.selected,
            "direct": self.direct,
            "pdag": self.pdag,
            "loose": self.belief == "loose",
            "members": self.belief != "loose" and self.belief,
        }
        return {name: value for name, value in options.items() if value}

    def flags(self, *names):
        """Return the same for the shell, or some of them."""
        words = []
        for name, value in self.options().items():
            if name == "tier":
                value = [",".join(tier) for tier in value]
            for one in (value if isinstance(value, list) else [value]) * (
                name in (names or [name])
            ):
                words += [f"--{name}"] + [one] * (one is not True)
        return words

    def data_flags(self):
        as_given = ["--relearn", 0] * self.learned
        return [
            "--covariance",
            "data.csv",
            *["--samples", self.samples] * bool(self.samples),
            *as_given,
        ]

    def words(self):
        """Return the whole command line."""
        asked = [word for x in self.treatments for word in ("-x", x)] + ["-y", self.outcome]
        return [self.command, "g.txt", *asked, *self.flags(), *self.data_flags() * self.has_data]


def same(a, b):
    return np.allclose(a, b, rtol=0, atol=1e-9)


def draw(seed):
    rng = random.Random(seed)

    def chance(share):
        return rng.random() < share

    pairs = frozenset()
    while not 2 <= len(oracle.skeleton(pairs)) <= 7:
        pairs = random_pairs(rng, rng.randint(3, 6))
    is_confounded = chance(0.1)
    if is_confounded:  # by chance, few graphs have an instrument or a mediator
        further = (pair for pair in ("ax", "ay", "ia", "ua", "xb", "ib") if chance(0.2))
        pairs = frozenset(map(tuple, ("ux", "uy", *rng.choice(WAYS), *further)))
    plain = sorted({node for pair in pairs for node in pair})
    name = dict(zip(plain, rng.sample(NAMES, len(plain))))
    pairs = frozenset((name[a], name[b]) for a, b in pairs)
    members = sorted(oracle.class_of(pairs), key=sorted)
    truth = build(pairs if is_confounded else rng.choice(members))
    command = rng.choices(["identify", "adjust", "plan"], [6, 3, 1])[0]
    is_identify, learned = command == "identify", chance(0.3)

    drawing = oracle.essential(members) if learned or chance(0.15) else rng.choice(members)
    drawing = pairs if is_confounded and not learned else drawing
    dags = [member for member in members if not oracle.lines(member)]
    pdag = bool(is_identify and dags and not learned and chance(0.15))
    if pdag:  # the arrows that some DAGs share
        drawing = frozenset().union(*rng.sample(dags, min(len(dags), 2)))
        pdag = bool(oracle.lines(drawing))

    # The knowledge holds in some member, which may not be the one drawn.
    other = drawing if drawing in members and chance(0.4) else rng.choice(members)
    possible = [
        (*pair, kind)
        for a, b in sorted(oracle.skeleton(pairs))
        for pair in ((a, b), (b, a))
        for kind in ("directed", "forbidden", "undirected")[: 2 + (pair[0] < pair[1])]
    ]
    true = [fact for fact in possible if holds(other, fact)]
    facts = rng.sample(true, rng.randint(1, min(3, len(true)))) if chance(0.45) else []
    late = oracle.reachable(other, [rng.choice(truth.nodes)])
    tiers = [
        sorted(n for n in truth.nodes if (n in late) == side and "," not in n) for side in (0, 1)
    ]
    tiers = tiers if chance(0.15) and all(tiers) else []

    order = rng.sample(truth.nodes, len(truth.nodes))
    if (arrows := sorted(oracle.arrows(drawing))) and chance(0.6):
        # Ask about a cause, and put its confounders first in line to be latent.
        x = rng.choice(arrows)[0]
        y = rng.choice(sorted(oracle.reachable(arrows, [x]) - {x}))
        order.sort(key=lambda n: (n == x, n == y, {(n, x), (n, y)} <= drawing))
    if is_confounded:
        order.sort(key=lambda n: [n == name[role] for role in "xyu"])
    direct = is_identify and chance(0.2)
    treatments = [order.pop() for _ in range(1 + (is_identify and not direct and chance(0.15)))]
    outcome = order.pop()
    latent = [
        order.pop() for _ in range(min(len(order), rng.choice([0, 0, 0, 1, 1, 2]) or is_confounded))
    ]
    selected = [order.pop()] if is_identify and order and chance(0.2) else []
    beliefs = {
        "identify": ["drawn", "maximal", "all"],
        "adjust": ["all", "minimal", "loose"][: 2 + (not (facts or tiers))],
        "plan": ["maximal"],
    }
    return Case(
        command,
        list(truth.nodes),
        drawing,
        members,
        random_model(truth, rng)[0],
        sorted(treatments, key=truth.nodes.index),
        outcome,
        facts,
        tiers,
        latent,
        selected,
        direct,
        learned,
        pdag,
        rng.choice(beliefs[command]) if chance(0.35) else None,
        has_data=(is_identify or (command == "adjust" and not latent)) and chance(0.6),
        samples=10**6 if chance(0.3) else None,
        selected_vary=chance(0.5),
    )
