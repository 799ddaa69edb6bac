"""List decoders."""
