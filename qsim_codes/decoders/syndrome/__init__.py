"""Decoders that work from a code's construction."""
