"""The doubt about a learned graph, in the interval of an effect."""
