"""Contraction of tensor networks, with one network in each lane of a vector."""
