"""A local search for the chain graph with the lowest cost, which is the best score.

The search keeps an order of the nodes in which several nodes can share a place. Those nodes form a
*layer*. Arrows run from earlier layers to later ones, and lines (undirected edges) lie within a
layer, so every state is a chain graph. Read the modules in this order:

    layers.py   the best parents of a node, and the best lines of a layer, for a given order
    order.py    the current order and its graph
    moves.py    the changes of the order that are tried
    stages.py   the search itself, and the other graphs that it met and that score about as well
    permitted.py   the edges that background knowledge requires or forbids
"""
