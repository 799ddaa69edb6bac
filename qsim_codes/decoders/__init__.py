"""Detection events in, predicted observable flips out. A new decoder is a new file anywhere below."""
