"""Spec strings, and the registries that build objects from them."""
