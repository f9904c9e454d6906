"""A regression as a formula that statsmodels takes, on the data as the user has them."""

from __future__ import annotations

import keyword
import unicodedata
from collections.abc import Mapping, Sequence

from cgstrong.data.table import Spellings
from cgstrong.data.variables import Variable


def formula_of(
    outcome: Variable,
    treatments: Sequence[Variable],
    given: Sequence[Variable],
    headings: Mapping[str, str],
    spellings: Spellings | None = None,
) -> str | None:
    """Write it with the `headings` and `spellings` of a table, or return None if none would work.

    Without `spellings` there is no source, and only numbers can be written.
    """
    variables, taken = (outcome, *treatments, *given), set(headings.values())
    if spellings is None:
        spellings = {one.name: {} for one in variables if not one.levels}
    columns = {one.name: _column(headings.get(one.name, one.name)) for one in variables}
    # A column hides the function of its name, even if it is not used.
    is_quoted = any(column.startswith("Q(") for column in columns.values())
    if (is_quoted and "Q" in taken) or not columns.keys() <= spellings.keys():
        return None

    def term(variable: Variable) -> str:
        column, cells = columns[variable.name], spellings[variable.name]
        if not variable.levels:
            return column
        # Numbers that were taken as labels are in rising order, which is that of statsmodels.
        is_plain = not cells or variable not in treatments
        if "C" not in taken and (is_plain or "Treatment" not in taken):
            reference = "" if is_plain else f", Treatment({cells[variable.levels[0]]})"
            return f"C({column}{reference})"
        if is_plain:
            return f"{column}.astype('category')"
        levels = ", ".join(cells[level] for level in variable.levels)
        return f"{column}.astype('category').cat.set_categories([{levels}])"

    left = columns[outcome.name]
    if outcome.levels:
        cells = spellings[outcome.name]
        codes = ", ".join(f"{cells[level]}: {at}" for at, level in enumerate(outcome.levels))
        kind = "'float'" if "float" in taken else "float"
        left += f".map({{{codes}}}).astype({kind})"
    return f"{left} ~ {' + '.join(map(term, (*treatments, *given)))}"


def _column(name: str) -> str:
    is_bare = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
    return name if is_bare and name not in (*keyword.kwlist, "Intercept") else f"Q({name!r})"
