"""Gates and tags, without noise."""
