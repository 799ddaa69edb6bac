"""Bounded-distance and list decoding of alternant codes."""
