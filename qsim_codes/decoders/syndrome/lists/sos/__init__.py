"""List decoding by sums of squares."""
