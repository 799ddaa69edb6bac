"""From a code and a noise model to a circuit. A new experiment is a new file here."""
