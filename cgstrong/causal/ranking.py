"""Which outcomes a treatment affects the most."""

from __future__ import annotations

from collections.abc import Mapping

from cgstrong.causal.bounds import Bounds


def ranked(results: Mapping[str, Bounds]) -> dict[str, Bounds]:
    """Sort by the effect that is sure, the bound nearest 0, and then by the one possible."""

    def strength(y: str) -> tuple[float, float]:
        # The last digits vary with the machine, and must not break ties.
        low, high = (float(f"{bound:.12g}") for bound in results[y].bounds)
        return -max(low, -high, 0), -max(-low, high)

    return {y: results[y] for y in sorted(results, key=strength)}
