"""Finding which symbols of a concatenated code are bad."""
