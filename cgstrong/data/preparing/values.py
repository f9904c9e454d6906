"""Work out an expression for every row.

``pandas.eval`` would take a comparison with a gap as false, let whole numbers overflow, and lose
log(0) among the gaps. So the tree is walked here, on floats, with pandas' logic of three values.
"""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cgstrong.data.dates import as_days
from cgstrong.data.expressions.syntax import FUNCTIONS, Expression, is_membership, items_of
from cgstrong.data.identifiers import as_floats, is_long
from cgstrong.data.levels import level_named
from cgstrong.data.variables import Matrix
from cgstrong.support.errors import DataError
from cgstrong.support.notes import warn
from cgstrong.support.results import FrozenDict
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show, show_list

_ARITHMETIC: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Mod: np.mod,
    ast.FloorDiv: np.floor_divide,
}
_TESTS: dict[type, Any] = {
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_ON_DATES = {
    ("date", ast.Sub, "date"): "number",
    ("date", ast.Sub, "number"): "date",
    ("date", ast.Add, "number"): "date",
    ("number", ast.Add, "date"): "date",
}
_NOUNS = {"number": "numbers", "date": "dates", "text": "text"}
_LAST_DAY = 106_000  # from 1970; pandas 2 has no date that is further off
_ISO_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?"


class Value(NamedTuple):
    """A float for each row, or NaN for a gap. Dates are days, and a condition is 0 or 1."""

    kind: Literal["number", "date", "text"]
    values: Matrix
    words: Mapping[str, float] = FrozenDict()  # the value that each text stands for
    is_ordered: bool = True
    is_condition: bool = False
    # In each row, which of the `Evaluator.faults` left it without a value, from 1; or else 0.
    faults: Any = 0
    cells: Any = None  # of a column that is no plain numbers, to copy it with
    # Why a column cannot be used in some way: "equal", "ordered", or compared with "text".
    doubts: Mapping[str, str] = FrozenDict()


class Fault(NamedTuple):
    """A part of an expression that is infinite or undefined in some rows."""

    expression: Expression
    node: ast.expr


class Evaluator:
    """Evaluates on the `columns`, by their names in the expressions."""

    def __init__(self, size: int, columns: Callable[[str], Value]) -> None:
        self.faults: list[Fault] = []
        self._size, self._columns = size, columns

    def value(self, expression: Expression, *, is_strict: bool) -> Value:
        """Return the values. Unless it `is_strict`, a level that no row has is no error."""
        self._expression, self._is_strict = expression, is_strict
        with np.errstate(all="ignore"):
            return self._value(expression.tree)

    def condition(self, expression: Expression, *, is_strict: bool) -> Value:
        """Return the same for an expression that must be true or false."""
        return self._truth(expression.tree, self.value(expression, is_strict=is_strict))

    def _value(self, node: ast.expr) -> Value:
        if atom := self._expression.atom(node):
            if atom.kind == "text":
                if (day := _day_of(atom.value)) is not None:
                    return Value("date", np.full(self._size, day))
                raise self._expression.error(
                    f"the text {atom.typed} can only be compared with a column; "
                    "if it is the name of one, put it in backticks"
                )
            if atom.kind == "name":
                return self._columns(atom.value)
            values = np.full(self._size, float(atom.value))
            return Value("number", values, is_condition=atom.typed.isalpha())
        if isinstance(node, ast.Compare):
            return self._comparison(node)
        if isinstance(node, ast.BoolOp):
            parts = [self._truth(part, self._value(part)) for part in node.values]
            return joined(operator.and_ if isinstance(node.op, ast.And) else operator.or_, parts)
        if isinstance(node, ast.UnaryOp):
            if isinstance(node.op, ast.Not):
                return _negated(self._truth(node.operand, self._value(node.operand)))
            sign = np.negative if isinstance(node.op, ast.USub) else np.positive
            return self._computed(node, sign, [node.operand])
        if isinstance(node, ast.BinOp):
            return self._computed(node, _ARITHMETIC[type(node.op)], [node.left, node.right])
        assert isinstance(node, ast.Call)
        return self._computed(node, getattr(np, FUNCTIONS[ast.unparse(node.func)]), node.args)

    def _computed(self, node: ast.expr, function: Any, nodes: Sequence[ast.expr]) -> Value:
        parts = list(map(self._value, nodes))
        kind: Any = "number"
        if isinstance(node, ast.BinOp):
            kind = _ON_DATES.get((parts[0].kind, type(node.op), parts[1].kind))
        for part, own in zip(parts, nodes):
            name = self._expression.shown(own)
            if part.kind == "text":
                raise self._expression.error(
                    f"{name} holds text, and no numbers; {_compare_it(name, part)}"
                )
            if part.kind == "date" and not (kind and isinstance(node, ast.BinOp)):
                raise self._expression.error(
                    f"{name} holds dates, which can only be compared, subtracted, or moved by days"
                )
            self._check(part, "ordered")
        if function in (np.mod, np.floor_divide):
            self._check_exact(node, parts)
        is_gap = np.any([np.isnan(part.values) for part in parts], axis=0)  # NaN ** 0 would be 1
        values, faults = function(*(part.values for part in parts)), _faults_of(parts)
        is_usable = abs(values) < (_LAST_DAY if kind == "date" else np.inf)
        if (is_fault := ~(is_gap | is_usable)).any():
            self.faults.append(Fault(self._expression, node))
            faults = np.where(is_fault, len(self.faults), faults)
        return Value(kind or "number", np.where(is_gap | is_fault, np.nan, values), faults=faults)

    def _truth(self, node: ast.expr, value: Value) -> Value:
        """A column of 0 and 1 is a condition too."""
        if value.is_condition:
            return value
        name = self._expression.shown(node)
        is_column = value.kind == "number" and self._expression.atom(node)
        if is_column and np.isin(value.values[~np.isnan(value.values)], (0, 1)).all():
            return value
        raise self._expression.error(f"{name} is no condition; {_compare_it(name, value)}")

    def _comparison(self, node: ast.Compare) -> Value:
        if is_membership(node.ops[0]):
            left, tests = self._side(node.left), items_of(node.comparators[0])
            found = reduce(
                lambda so_far, one: joined(operator.or_, [so_far, one]),
                (self._test(node.left, left, ast.Eq(), one, self._side(one)) for one in tests),
            )
            return _negated(found) if isinstance(node.ops[0], ast.NotIn) else found
        sides = [(one, self._side(one)) for one in (node.left, *node.comparators)]
        steps = zip(sides, node.ops, sides[1:])
        return joined(operator.and_, [self._test(*a, test, *b) for a, test, b in steps])

    def _side(self, node: ast.expr) -> Value | str:
        atom = self._expression.atom(node)
        return atom.value if atom and atom.kind == "text" else self._value(node)

    def _test(
        self, first: ast.expr, a: Value | str, test: ast.cmpop, second: ast.expr, b: Value | str
    ) -> Value:
        is_equality, shown = isinstance(test, ast.Eq | ast.NotEq), self._expression.shown
        if isinstance(a, str):
            b = self._value(second) if isinstance(b, str) else b  # which refuses it
            b, a = self._beside_text(shown(second), b, a, is_equality)
        elif isinstance(b, str):
            a, b = self._beside_text(shown(first), a, b, is_equality)
        elif a.kind != b.kind:
            name, own = (shown(first), a) if a.kind != "number" else (shown(second), b)
            raise self._expression.error(
                f"{name} holds {_NOUNS[own.kind]}, and cannot be compared with "
                f"{_NOUNS[b.kind if own is a else a.kind]}; {_compare_it(name, own)}"
            )
        elif a.kind == "text":
            a, b = a._replace(is_ordered=False), _in_the_words_of(a, b)
        elif is_equality:
            self._check_exact(ast.Compare(first, [test], [second]), [a, b])
            self._note_absent(first, a, second, b)
        for node, side in (first, a), (second, b):
            self._check(side, "equal" if is_equality else "ordered")
            if not (is_equality or side.is_ordered):
                raise self._expression.error(
                    f"the values of {shown(node)} have no order; use ==, != or 'in'"
                )
        found = _TESTS[type(test)](a.values, b.values)
        values = np.where(np.isnan(a.values) | np.isnan(b.values), np.nan, found)
        return Value("number", values, is_condition=True, faults=_faults_of([a, b]))

    def _beside_text(
        self, name: str, column: Value, text: str, is_equality: bool
    ) -> tuple[Value, Value]:
        """Return a column, and a text as a value on the same scale."""
        self._check(column, "text")
        if column.kind == "date":
            if (day := _day_of(text)) is None:
                raise self._expression.error(f'{name} holds dates; write one as "2024-01-31"')
            if ":" not in text:  # then it stands for the whole day
                column = column._replace(values=np.floor(column.values))
            return column, Value("date", np.full(self._size, day))
        if not column.words:
            raise self._expression.error(
                f"{name} holds numbers, and cannot be compared with the text {text!r}"
            )
        try:
            number = column.words[level_named(text, list(column.words), name)]
        except DataError:
            if self._is_strict or not is_equality:
                raise self._expression.error(
                    f"{name} has no level {show(text)}; its levels are {show_list(column.words)}"
                ) from None
            number = np.inf
        if is_equality:
            column = column._replace(doubts={})
        return column, Value(column.kind, np.full(self._size, number, dtype=float))

    def _note_absent(self, first: ast.expr, column: Value, second: ast.expr, b: Value) -> None:
        atom, is_column = self._expression.atom(second), self._expression.atom(first)
        is_number = atom and atom.kind == "number"
        if self._is_strict and is_column and is_number and b.values[0] not in column.values:
            warn(f"no row has {self._expression.shown(first)} = {self._expression.shown(second)}")

    def _check(self, value: Value, use: str) -> None:
        if use in value.doubts:
            raise self._expression.error(value.doubts[use])

    def _check_exact(self, node: ast.expr, parts: Sequence[Value]) -> None:
        if any(is_long(part.values) for part in parts):
            raise self._expression.error(
                f"{self._expression.shown(node)} needs every digit, and numbers of over 15 digits "
                f"lose some; name an id with {option('categorical')}, and put its value in quotes"
            )


def joined(logic: Callable[[Any, Any], Any], parts: Sequence[Value]) -> Value:
    """Join conditions. A gap in one does no harm where another decides, as in false and a gap."""
    masked = (pd.arrays.BooleanArray(one.values == 1, np.isnan(one.values)) for one in parts)
    values = reduce(logic, masked).to_numpy(float, na_value=np.nan)
    faults = np.where(np.isnan(values), _faults_of(parts), 0)
    return Value("number", values, is_condition=True, faults=faults)


def _day_of(text: str) -> float | None:
    days = as_days([text]) if re.fullmatch(_ISO_DATE, text) else None
    return None if days is None else float(days.days[0])


def _negated(value: Value) -> Value:
    return Value("number", 1 - value.values, is_condition=True, faults=value.faults)


def _faults_of(parts: Sequence[Value]) -> Any:
    return reduce(np.maximum, (part.faults for part in parts))


def _in_the_words_of(a: Value, b: Value) -> Value:
    """Number the texts of one column as another does. One that the other lacks equals none."""
    numbers = {own: a.words.get(word, -1.0) for word, own in b.words.items()}
    return Value("text", as_floats(pd.Series(b.values).map(numbers)), is_ordered=False)


def _compare_it(name: str, value: Value) -> str:
    if value.kind == "date":
        return f'compare it with a date in quotes, as in {name} >= "2024-01-31"'
    if value.words:
        return f'compare it with a level, as in {name} == "{next(iter(value.words))}"'
    return f"compare it with something, as in {name} > 0"
