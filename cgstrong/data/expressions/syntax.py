"""An expression as a tree that holds only arithmetic, comparisons and some functions.

Each name, number and text is replaced by a placeholder before Python parses the rest. So a column
can have any name, and nothing can reach an attribute or a variable. No tree is ever compiled.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from cgstrong.support.errors import DataError, UsageError
from cgstrong.support.names import normalize
from cgstrong.support.suggestions import option
from cgstrong.support.wording import in_words

# Each function's name in numpy.
FUNCTIONS = {
    **{name: name for name in ("log", "log2", "log10", "log1p", "exp", "expm1", "sqrt", "abs")},
    **{name: name for name in ("floor", "ceil", "sin", "cos", "tan", "tanh")},
    "ln": "log",
    "min": "minimum",
    "max": "maximum",
}
_OF_TWO = "min", "max"
_TOKEN = re.compile(
    r"""\s*(?:(?P<text>"[^"]*"|'[^']*')|(?P<name>`[^`]+`|[^\W\d][\w.\u0300-\u036f]*)"""
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<sign>\*\*|//|%in%|&&|\|\||[<>=!~]=|\S))"
)
# As R and Stata mean them. In Python, ^ is no power, and & and | bind before a comparison does.
_SPELLINGS = {
    "^": "**",
    "&": "and",
    "&&": "and",
    "|": "or",
    "||": "or",
    "!": "not",
    "~": "not",
    "~=": "!=",
    "%in%": "in",
    "−": "-",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
}
_WORDS = "and", "or", "not", "in"
_SIGNS = {*"+-*/%<>()[],", "**", "//", "<=", ">=", "==", "!=", *_WORDS}
_TRUTHS = {"True": "1", "TRUE": "1", "False": "0", "FALSE": "0"}
_OPERATIONS = ast.BinOp, ast.UnaryOp, ast.BoolOp
_DEEPEST = 200  # operations within each other, which are worked out by recursion


class ExpressionError(DataError, UsageError):
    """A fault in an expression, which no other choice of columns would avoid."""


class Atom(NamedTuple):
    """What a placeholder stands for, and how it was typed."""

    kind: Literal["name", "number", "text"]
    value: str
    typed: str


class Expression:
    """The `tree` of a condition, or of the definition of the column `name`."""

    def __init__(self, text: str, name: str | None = None) -> None:
        self.text, self.name = text, name
        self._atoms: dict[str, Atom] = {}
        code = " ".join(self._words())
        try:
            self.tree = ast.parse(code, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise self.error(_why_unreadable(code)) from None
        self._check(self.tree, 0)

    def error(self, cause: str, line: int | None = None) -> ExpressionError:
        """Return an error that quotes the option."""
        key, text = ("derive", f"{self.name}={self.text}") if self.name else ("where", self.text)
        return ExpressionError(f"in {option(key, text)}: {cause}", line=line)

    def atom(self, node: ast.AST) -> Atom | None:
        """Return the name, number or text at a node, if it is one."""
        return self._atoms.get(node.id) if isinstance(node, ast.Name) else None

    def shown(self, node: ast.AST) -> str:
        """Write a part of the tree for a message."""
        return re.sub(r"\b_\d+", lambda found: self._atoms[found[0]].typed, ast.unparse(node))

    def names(self, node: ast.AST | None = None) -> list[str]:
        """Return the columns that it uses, or that a part of it does."""
        atoms = filter(None, map(self.atom, ast.walk(node or self.tree)))
        return list(dict.fromkeys(atom.value for atom in atoms if atom.kind == "name"))

    def clauses(self) -> list[list[str]]:
        """Return the columns of each part that ``and`` joins."""
        is_joined = isinstance(self.tree, ast.BoolOp) and isinstance(self.tree.op, ast.And)
        parts = getattr(self.tree, "values", ()) if is_joined else [self.tree]
        return [self.names(part) for part in parts]

    def labels(self) -> set[str]:
        """Return the columns that are tested for being some value, as the names of groups are."""
        tests = (
            node
            for node in ast.walk(self.tree)
            if isinstance(node, ast.Compare)
            and isinstance(node.ops[0], ast.Eq | ast.NotEq | ast.In | ast.NotIn)
        )
        return {name for test in tests if self.atom(test.left) for name in self.names(test.left)}

    def _words(self) -> Iterator[str]:
        previous = ""
        for token in _TOKEN.finditer(self.text.rstrip()):
            kind = token.lastgroup or ""
            typed = token[kind]
            if typed.lower() in _WORDS:
                word = typed.lower()
            elif kind == "sign":
                word = _SPELLINGS.get(typed, typed)
                if word not in _SIGNS:
                    raise self.error(_why_no_sign(word))
            elif kind == "name" and self.text[token.end() :].lstrip().startswith("("):
                word = "" if (previous, typed) == ("in", "c") else self._function(typed)
            else:
                word = f"_{len(self._atoms)}"
                self._atoms[word] = _atom(kind, typed)
            yield (previous := word)

    def _function(self, name: str) -> str:
        if name in FUNCTIONS:
            return name
        if re.search(r"(?i)is\W?n(?:a|ull)|not\W?n(?:a|ull)|missing", name):
            raise self.error("no test for gaps is needed, as a row with a gap is left out anyway")
        raise self.error(f"{name} is no function here; there are {in_words(sorted(FUNCTIONS))}")

    def _check(self, node: ast.expr, depth: int) -> None:
        """Refuse all that is not on the list."""
        if depth > _DEEPEST:
            raise self.error("it is too long; derive a column for a part of it")
        parts = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        if isinstance(node, ast.Compare):
            parts = [node.left]
            for test, right in zip(node.ops, node.comparators):
                parts += self._listed(node, right) if is_membership(test) else [right]
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in FUNCTIONS:
            name, parts = ast.unparse(node.func), node.args
            if len(parts) != (2 if name in _OF_TWO else 1) or node.keywords:
                count = "two values, and compares them in each row"
                raise self.error(f"{name} takes {count if name in _OF_TWO else 'one value'}")
        elif isinstance(node, ast.Tuple) and node.elts:
            raise self.error(
                "a comma cannot stand here; write numbers as in 1200.5, and join conditions "
                "with 'and'"
            )
        elif not (isinstance(node, _OPERATIONS) or self.atom(node)):
            raise self.error(f"{self.shown(node)} is no arithmetic and no comparison")
        for part in parts:
            self._check(part, depth + 1)

    def _listed(self, test: ast.Compare, right: ast.expr) -> list[ast.expr]:
        items = items_of(right)
        if test.ops[1:] or not items or any(map(self.names, items)):
            raise self.error("""'in' takes a list of values, as in site in ["a", "b"]""")
        return items


@lru_cache(maxsize=256)
def expression(text: str, name: str | None = None) -> Expression:
    """Parse a condition, or the definition of a column."""
    return Expression(text, name)


def is_membership(test: ast.cmpop) -> bool:
    """Tell whether a comparison takes a list."""
    return isinstance(test, ast.In | ast.NotIn)


def items_of(node: ast.expr) -> list[ast.expr]:
    """Return the items of a list. One value in round brackets is a list too."""
    return node.elts if isinstance(node, ast.List | ast.Tuple) else [node]


def _atom(kind: str, typed: str) -> Atom:
    if kind == "text":
        return Atom("text", normalize(typed[1:-1].strip()), typed)
    if kind == "number" or typed in _TRUTHS:
        return Atom("number", _TRUTHS.get(typed, typed), typed)
    return Atom("name", normalize(typed.strip("`")), typed)


def _why_no_sign(sign: str) -> str:
    if sign == "=":
        return "to compare, write ==, >= or <="
    if sign in "\"'`":
        return f"a {sign} is not closed"
    if sign in "“”„‘’":
        return 'write text in straight quotes, as in "b"'
    if sign == ".":
        return "a lone . has no meaning here; a row with a gap is left out anyway"
    return f"{sign} has no meaning here; put an unusual name in backticks"


def _why_unreadable(code: str) -> str:
    if not code:
        return "it is empty"
    if code.count("(") + code.count("[") != code.count(")") + code.count("]"):
        return "its brackets do not match"
    if re.search(r"_\d+ _\d", code):
        return (
            "two values have no sign between them; put an unusual name in backticks, as in "
            "`blood pressure`, and text in quotes"
        )
    return "a value or a sign is missing, or out of place"
