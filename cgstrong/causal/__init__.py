"""Causal questions about a class: section 4 of the paper, and beyond."""
