"""Codes that are defined by their parts, whose checks are built only on request."""
