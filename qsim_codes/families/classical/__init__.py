"""Classical codes."""
