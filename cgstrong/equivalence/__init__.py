"""Markov equivalence classes of AMP chain graphs: sections 2 and 3 of the paper, and beyond."""
