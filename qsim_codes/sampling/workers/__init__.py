"""Running work on local processes or on a cluster."""
