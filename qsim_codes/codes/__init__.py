"""The model of a code: what it is, how it was built, and its distance."""
