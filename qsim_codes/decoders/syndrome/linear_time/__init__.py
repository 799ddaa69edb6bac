"""Decoders of error-reduction and Spielman-type codes."""
