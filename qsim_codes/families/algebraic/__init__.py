"""Quantum codes from classical ones."""
