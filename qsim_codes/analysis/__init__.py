"""From rows of statistics to curves, comparisons, caveats and thresholds."""
