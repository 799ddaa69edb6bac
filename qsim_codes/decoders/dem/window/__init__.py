"""Sliding-window decoding."""
