import importlib.util

import pytest

needs_cvxpy = pytest.mark.skipif(importlib.util.find_spec("cvxpy") is None, reason="needs cvxpy")


def five_qubit_failure(p):
    """The perfect code fails unless the error is one of weight 0 or 1 times a stabilizer."""
    corrected = {0: 1, 1: 15, 3: 60, 4: 135, 5: 45}
    totals = [1, 15, 90, 270, 405, 243]
    return sum(
        (count - corrected.get(w, 0)) * (p / 3) ** w * (1 - p) ** (5 - w) for w, count in enumerate(totals)
    )
