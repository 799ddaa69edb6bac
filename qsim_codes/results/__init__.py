"""What a run stores, and the rates that follow from it."""
