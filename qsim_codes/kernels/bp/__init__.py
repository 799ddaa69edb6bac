"""Belief propagation on 32 shots at once, and ordered-statistics decoding."""
