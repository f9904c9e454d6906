"""The graphs of other libraries: networkx, pydot, pgmpy, causal-learn and arrays."""
