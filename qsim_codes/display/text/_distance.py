"""What ``qsim-codes code`` says of distances and enumerators, and of a classical code."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._distance import classical_result, quantum_result
from qsim_codes.codes._enumerators import weight_enumerators
from qsim_codes.codes._sectors import classical_sector
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.min_weight._search import Inquiry


@dataclass
class Report:
    """Facts for the JSON, and the same as lines of text."""

    facts: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    interrupted: bool = False

    def add_enumerators(self, code: StabilizerCode) -> None:
        from qsim_codes.codes._enumerators import weight_enumerators

        counts = dict(zip(("stabilizer", "normalizer"), weight_enumerators(code), strict=True))
        self.facts["enumerators"] = counts
        for name, row in counts.items():
            terms = (f"{count} y^{weight}" for weight, count in enumerate(row) if count and weight)
            self.lines.append(f"{name}  {' + '.join(['1', *terms])}")

    def add_distance(self, code: StabilizerCode, seconds: float, by_pauli: bool) -> None:
        from qsim_codes.codes._distance import no_operator
        from qsim_codes.codes._sectors import quantum_sectors
        from qsim_codes.min_weight._search import Inquiry

        inquiry, by_pauli = Inquiry(seconds, progress=True), by_pauli and code.is_css
        try:
            inquiry.run(quantum_sectors(code), each=by_pauli)
        except KeyboardInterrupt:
            if not inquiry.sectors:
                raise
            self.interrupted = True
        if not inquiry.sectors:
            raise no_operator(code)
        found = quantum_result(code, inquiry.sectors)
        self.facts["distance"] = {
            "lower": found.lower,
            "upper": found.upper,
            "witness": found.witness.tolist(),
        }
        why = "interrupted" if self.interrupted else "not settled; --seconds sets the time limit"
        self.lines.append(f"distance    {found} ({'exact' if found.is_exact else why})")
        for name, sector in zip(("d_x", "d_z") if by_pauli else (), inquiry.sectors, strict=False):
            if sector.witness is not None:
                self.lines.append(f"{name}         {quantum_result(code, [sector])}")
        self.lines.append(f"witness     {_operator(code, found.witness)}")


def _operator(code: StabilizerCode, witness: np.ndarray) -> str:
    """Such as ``X0 Y3`` on qubits, and otherwise ``0:(1|2)`` with the qudit's x and z."""
    pairs = enumerate(witness.reshape(2, -1).T.tolist())
    return " ".join(
        f"{'IXZY'[x + 2 * z]}{at}" if code.q == 2 else f"{at}:({x}|{z})" for at, (x, z) in pairs if x or z
    )


# The distance of a code this small is given unasked, since listing its words or its dual's takes no time.
_FEW_WORDS = 1 << 12
_SHORT = 256


def classical_report(code: AdditiveCode, enumerators: bool, seconds: float | None) -> Report:
    """With ``seconds``, it also searches for the distance."""
    k = code.k if isinstance(code.k, int) else float(code.k)
    report = Report(facts={"n": code.n, "k": k, "q": code.q, "classical": True})
    if isinstance(code, ClassicalCode):
        report.lines.append(
            f"checks      {code.num_checks}, of which {code.n - code.k} are independent; "
            f"weight up to {gf2.row_weights(code.checks).max(initial=0)}"
        )
    if enumerators:
        report.facts["enumerators"] = dict(zip(("code", "dual"), weight_enumerators(code), strict=True))
        for name, row in report.facts["enumerators"].items():
            terms = (f"{count} y^{weight}" for weight, count in enumerate(row) if count and weight)
            report.lines.append(f"{name:12}{' + '.join(['1', *terms])}")
    distance = _evident_distance(code) if seconds is None else _add_distance(report, code, seconds)
    parameters = ", ".join(str(value) for value in (code.n, code.k, distance) if value is not None)
    kind = "classical" + ", additive" * (not isinstance(code, ClassicalCode))
    report.lines[:0] = [code.name, f"parameters  [{parameters}] over GF({code.q}), {kind}"]
    return report


def _evident_distance(code: AdditiveCode) -> int | None:
    if code.n > _SHORT or min(code.k, code.n - code.k) > np.log2(_FEW_WORDS) / np.log2(code.q):
        return None
    return next(
        (weight for weight, count in enumerate(weight_enumerators(code)[0]) if weight and count), None
    )


def _add_distance(report: Report, code: AdditiveCode, seconds: float) -> int | None:
    """Returns the distance if the bounds meet."""
    inquiry = Inquiry(seconds, progress=True)
    try:
        inquiry.run([classical_sector(code)])
    except KeyboardInterrupt:
        if not inquiry.sectors:
            raise
        report.interrupted = True
    found = classical_result(code, inquiry.sectors)
    word = found.witness.tolist()
    report.facts["distance"] = {"lower": found.lower, "upper": found.upper, "witness": word}
    why = "interrupted" if report.interrupted else "not settled; --seconds sets the time limit"
    entries = (f"{at}" + f":{value}" * (code.q > 2) for at, value in enumerate(word) if value)
    report.lines += [
        f"distance    {found} ({'exact' if found.is_exact else why})",
        f"witness     {' '.join(entries)}",
    ]
    return found.upper if found.is_exact else None
