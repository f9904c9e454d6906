"""`adjust`: the adjusting sets of a treatment across a class, and the bounds that they give."""
