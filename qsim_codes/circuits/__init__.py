"""Codes to stim circuits, and noise."""
