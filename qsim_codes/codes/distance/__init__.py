"""A code's distance, lightest operators, enumerators and symmetries, as problems for the engine."""
