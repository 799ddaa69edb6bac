"""Quantum codes from other quantum codes."""
