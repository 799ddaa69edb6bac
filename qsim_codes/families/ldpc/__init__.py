"""Quantum codes with sparse checks."""
