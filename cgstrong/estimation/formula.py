"""A regression as a formula that statsmodels takes."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Mapping, Sequence

from cgstrong.data.variables import Variable


def formula_of(
    outcome: Variable,
    treatments: Sequence[Variable],
    given: Sequence[Variable],
    headings: Mapping[str, str],
) -> str:
    """Write it with the `headings` of the table, which may differ from the nodes' names in case."""

    def column(variable: Variable) -> str:
        name = headings.get(variable.name, variable.name)
        is_bare = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
        return name if is_bare and name not in (*keyword.kwlist, "Intercept") else f"Q({name!r})"

    def term(variable: Variable) -> str:
        if not variable.levels:
            return column(variable)
        levels = list(map(_literal, variable.levels))
        # statsmodels would start with the least number, but of words it has an order of its own.
        are_numbers = all(level[0] not in "'\"" for level in levels)
        is_least = are_numbers and levels[0] == min(levels, key=_value)
        is_plain = is_least or variable not in treatments
        if "C" in headings.values():  # a column of that name hides the function
            order = "" if is_plain else f".cat.set_categories([{', '.join(levels)}])"
            return f"{column(variable)}.astype('category'){order}"
        reference = "" if is_plain else f", Treatment({levels[0]})"
        return f"C({column(variable)}{reference})"

    left = column(outcome)
    if outcome.levels:
        codes = ", ".join(f"{_literal(level)}: {at}" for at, level in enumerate(outcome.levels))
        left += f".map({{{codes}}}).astype(float)"
    return f"{left} ~ {' + '.join(map(term, (*treatments, *given)))}"


def _literal(level: str) -> str:
    """Spell a level as the value that pandas reads it as."""
    if level.lower() in ("true", "false"):
        return level.title()
    return level if re.fullmatch(r"-?(?:0|[1-9]\d*)(?:\.\d+)?", level) else repr(level)


def _value(literal: str) -> float:
    return float({"False": "0", "True": "1"}.get(literal, literal))
