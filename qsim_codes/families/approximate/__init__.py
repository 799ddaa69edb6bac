"""Keyed codes."""
