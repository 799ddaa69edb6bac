"""Searches for low-weight vectors."""
