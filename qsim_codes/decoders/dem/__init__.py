"""Decoders of detector error models, which know nothing of codes."""
