"""Adversaries: the logical operators that they apply, and the attack on purity tests."""
