"""Failure rates too low for direct sampling: strata by the number of faults, and splitting."""
