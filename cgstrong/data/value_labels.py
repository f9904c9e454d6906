"""The labels that Stata and SPSS files give to the values of a column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cgstrong.data.cells import FEW_LEVELS, label_text
from cgstrong.data.doubts import gap_or_number, is_code_like
from cgstrong.data.identifiers import as_floats
from cgstrong.data.levels import in_order, words_tell
from cgstrong.data.options import Reading
from cgstrong.support.notes import warn
from cgstrong.support.wording import show, show_list

_NO_ANSWER = re.compile(
    r"(?i)[\W\d]*(?:(?:data |value |system |user )?missing(?: data| values?)?|dk|rf|n/a|niu"
    r"|refus(?:ed|al)|(?:refused|declined|prefer not) to (?:answer|say)|no (?:answer|response|data)"
    r"|(?:do(?:n.?t| not)|can(?:.?t|not)) (?:know|say|remember)|inapplicable|unknown|skipped"
    r"|not (?:applicable|ascertained|asked|answered|available|known|measured|recorded|reported"
    r"|stated|in universe))(?:\s*(?:[/,;:(.-]|or\b).*)?"
)


def labelled(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Read a column by its labels if each of its values has one, and else by its values.

    A value whose label says that there is no answer is a gap.
    """
    frame = frame.copy(deep=False)
    for name, labels in reading.value_labels.items():
        if not labels:
            continue
        values = sorted(value for value in frame[name].dropna().unique() if value != "")
        found = {value: labels[value] for value in values if labels.get(value)}
        is_kept = reading.is_categorical(name) and len(found) == len(values)
        gaps = [] if is_kept else [v for v, label in found.items() if _NO_ANSWER.fullmatch(label)]
        is_used = name not in reading.beside and name not in reading.witnesses
        if gaps:
            frame[name] = frame[name].mask(frame[name].isin(gaps))
            values = [value for value in values if value not in gaps]
            said = show_list(found.pop(value) for value in gaps)
            if is_used:
                warn(f"read the values labelled {said} as missing in {show(name)}")
        if name in reading.numeric:
            continue
        if len(found) == len(values):
            frame[name] = _category(frame[name], _distinct(found))
        elif is_used and frame[name].dtype.kind in "iuf" and not reading.is_categorical(name):
            _refuse_doubtful(name, as_floats(frame[name]), found)
    return frame


def _category(column: pd.Series[Any], levels: Mapping[Any, str]) -> pd.Categorical:
    """Levels go by their codes. Of two, 1 and 2 do not tell which is the 0, but the words may."""
    order, is_ordered = list(levels.values()), True
    if len(order) == 2 and (words_tell(*order) or list(levels) != [0, 1]):
        is_ordered = words_tell(*order)
        order = in_order(order) if is_ordered else order
    return pd.Categorical(column.map(levels), order, is_ordered)


def _refuse_doubtful(name: str, values: Any, labels: Mapping[Any, str]) -> None:
    """Labels may name the ends of a scale, or a top such as "90 or more". Others may mean a gap."""
    distinct = np.unique(values[~np.isnan(values)])
    is_scale = len(distinct) <= FEW_LEVELS and (np.diff(distinct) == 1).all()
    for value, label in labels.items():
        rest = distinct[distinct != value]
        is_far = abs(rest - value).min() > np.ptp(rest)
        if (is_code_like(value) or is_far) and not (is_scale or label_text(value) in label):
            raise gap_or_number(name, [value], values, None, f"with the label {show(label)}")


def _distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Two values that share a label stay two levels."""
    uses = Counter(label.strip() for label in labels.values())
    return {
        value: label if uses[label.strip()] == 1 else f"{label} ({label_text(value)})"
        for value, label in labels.items()
    }
