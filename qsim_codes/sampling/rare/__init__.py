"""Failure rates that direct sampling cannot reach."""
