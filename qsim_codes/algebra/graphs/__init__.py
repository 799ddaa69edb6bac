"""Bipartite graphs, expanders and colourings."""
