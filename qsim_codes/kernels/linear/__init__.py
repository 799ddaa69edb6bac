"""Elimination, products and distributions over GF(2) and GF(q)."""
