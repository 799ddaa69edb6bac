"""Crossings and finite-size scaling."""
