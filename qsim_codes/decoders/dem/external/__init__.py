"""Third-party decoders."""
