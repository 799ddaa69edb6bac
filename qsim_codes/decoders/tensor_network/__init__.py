"""The tensor-network decoder of planar codes."""
