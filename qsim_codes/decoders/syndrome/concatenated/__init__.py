"""Decoders of concatenated and AEL codes."""
