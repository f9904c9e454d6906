"""The labels that Stata and SPSS files give to the values of a column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from cgstrong.data.cells import label_text
from cgstrong.data.options import Reading
from cgstrong.support.notes import warn
from cgstrong.support.suggestions import option
from cgstrong.support.wording import show


def labelled(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Read a column by its labels if each of its values has one, and else by its values."""
    frame = frame.copy(deep=False)
    for name, labels in reading.value_labels.items():
        if not labels or name in reading.numeric:
            continue
        values = sorted(value for value in frame[name].dropna().unique() if value != "")
        found = {value: labels[value] for value in values if labels.get(value)}
        if len(found) == len(values):
            levels = _distinct(found)
            frame[name] = pd.Categorical(frame[name].map(levels), list(levels.values()), True)
        elif found and name not in reading.beside:
            listed = ", ".join(
                f"{label_text(value)} = {show(found[value])}" for value in list(found)[:6]
            )
            warn(
                f"only some values of {show(name)} have a label ({listed}), so its values were "
                f"read; if one means 'missing', name it with {option('missing')}"
            )
    return frame


def _distinct(labels: Mapping[Any, str]) -> dict[Any, str]:
    """Two values that share a label stay two levels."""
    uses = Counter(label.strip() for label in labels.values())
    return {
        value: label if uses[label.strip()] == 1 else f"{label} ({label_text(value)})"
        for value, label in labels.items()
    }
