"""Scores of graphs: how badly a graph fits the data, plus a cost for each edge. Lower is better."""
