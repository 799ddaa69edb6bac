"""Thresholds from statistics: crossings, finite-size scaling, and the search for a crossing."""
