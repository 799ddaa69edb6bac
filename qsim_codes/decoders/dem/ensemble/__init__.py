"""The ensemble decoder."""
