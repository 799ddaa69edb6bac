"""Detector samples in, predicted observable flips out."""
