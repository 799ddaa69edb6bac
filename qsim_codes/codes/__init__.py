"""What a code is, and the families of codes."""
