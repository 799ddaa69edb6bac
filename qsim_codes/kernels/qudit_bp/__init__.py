"""Belief propagation and ordered statistics over GF(q)."""
