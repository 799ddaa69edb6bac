"""Bit-packed GF(2) algebra, group algebras and reproducible randomness."""
