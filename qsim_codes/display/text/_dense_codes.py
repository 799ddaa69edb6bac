"""A dense code in brief."""

import math
from typing import Any

from qsim_codes.exact._codes import DenseCode
from qsim_codes.exact._knill_laflamme import knill_laflamme


def describe(code: DenseCode, distance: bool = False) -> tuple[dict[str, Any], str]:
    """Its facts for JSON, and the same as text. ``distance`` checks the Knill-Laflamme conditions."""
    (q, n), states = code.sites, code.shape[1]
    k = math.log2(states) / math.log2(q)
    k = round(k) if q ** round(k) == states else k
    facts: dict[str, Any] = {"n": n, "k": k, "K": states, "q": q, "css": False}
    parameters, lines = f"{n}, {states}", []
    if distance:
        found = knill_laflamme(code)
        assert found.error is not None  # Some error on the whole block tells two states apart.
        facts["distance"] = {"lower": found.distance, "upper": found.distance}
        parameters += f", {found.distance}"
        x, z = found.error.reshape(2, n)
        error = "".join("IXZY"[index] for index in x + 2 * z) if q == 2 else f"({x.tolist()} | {z.tolist()})"
        lines.append(
            f"distance    {found.distance}, {'pure' if found.pure else 'impure'}; "
            f"the first error that breaks the Knill-Laflamme conditions is {error}"
        )
    sites = "qubits" if q == 2 else f"qudits of dimension {q}"
    head = f"parameters  (({parameters})) on {sites}, given by its vectors; k = {k:.4g}"
    return facts, "\n".join([code.name, head, *lines])
