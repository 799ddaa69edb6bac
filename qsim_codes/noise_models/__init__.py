"""Every noise model that a spec can name. A new one is a new file here."""
