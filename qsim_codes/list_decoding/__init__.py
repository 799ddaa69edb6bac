"""Listing the low-weight errors that have a syndrome."""
