"""Linear-time and AEL codes, and their graphs."""
