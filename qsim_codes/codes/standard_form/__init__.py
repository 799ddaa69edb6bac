"""Echelon forms of the checks, which give logical operators and encoders."""
