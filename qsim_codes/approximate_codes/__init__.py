"""Keyed codes: purity tests and secret sharing."""
