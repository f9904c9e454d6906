"""Estimates as they are shown and stored."""

from __future__ import annotations

from typing import Any

from cgstrong.support.wording import figure, show


def span(interval: tuple[float, float]) -> str:
    """Write an interval."""
    return f"[{figure(interval[0])}, {figure(interval[1])}]"


def rounded(value: Any, digits: int = 12) -> Any:
    """Drop the last digits, which vary with the machine and the order of rows, and upset diffs."""
    if isinstance(value, tuple):
        return tuple(rounded(item, digits) for item in value)
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def interval_name(level: float | None) -> str:
    """Name a confidence interval, with its level if that is known."""
    return "interval" if level is None else f"{level * 100:g}% interval"


def contrast(treatment: str, level: str | None, reference: str | None) -> str:
    """Name a treatment, with the two levels that are compared if it is a category."""
    if level is None or reference is None:
        return show(treatment)
    return f"{show(treatment)} = {show(level)} against {show(reference)}"
