"""Studies and figures of the exact decoders."""
