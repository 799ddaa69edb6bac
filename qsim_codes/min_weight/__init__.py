"""The distance engine. It finds minimum-weight solutions of matrices, and knows nothing of codes."""
