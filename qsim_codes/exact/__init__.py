"""Small codes as vectors and noise as Kraus operators, decoded exactly."""
