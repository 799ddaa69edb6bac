"""Growing graphs, packing gates, and local decoders on graphs."""
