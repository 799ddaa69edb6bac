"""What ``qsim-codes code`` says of distances and enumerators, and of a classical code."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._distance import classical_result, no_operator, quantum_result
from qsim_codes.codes._enumerators import weight_enumerators
from qsim_codes.codes._sectors import classical_sector, quantum_sectors
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.display.text._codes import sizes
from qsim_codes.min_weight._search import Distance, DistanceSearch
from qsim_codes.min_weight._sector import Sector

# The distance of a code this small is given unasked, since listing its words or its dual's takes no time.
_FEW_WORDS = 1 << 12
_SHORT = 256


@dataclass
class Report:
    """Facts for the JSON, and the same as lines of text."""

    facts: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    interrupted: bool = False

    def add_enumerators(self, code: StabilizerCode | AdditiveCode) -> None:
        names = ("stabilizer", "normalizer") if isinstance(code, StabilizerCode) else ("code", "dual")
        self.facts["enumerators"] = dict(zip(names, weight_enumerators(code), strict=True))
        for name, row in self.facts["enumerators"].items():
            terms = (f"{count} y^{weight}" for weight, count in enumerate(row) if count and weight)
            self.lines.append(f"{name:12}{' + '.join(['1', *terms])}")

    def add_distance(self, code: StabilizerCode, seconds: float, by_pauli: bool) -> None:
        by_pauli = by_pauli and code.is_css
        if not (sectors := self._search(lambda: quantum_sectors(code), seconds, by_pauli)):
            raise no_operator(code)
        found = quantum_result(code, sectors)
        self._add_bounds(found)
        for name, sector in zip(("d_x", "d_z") if by_pauli else (), sectors, strict=False):
            if sector.witness is not None:
                self.lines.append(f"{name}         {quantum_result(code, [sector])}")
        self.lines.append(f"witness     {_operator(code, found.witness)}")

    def add_classical_distance(self, code: AdditiveCode, seconds: float) -> int | None:
        """Returns the distance if the bounds meet."""
        found = classical_result(code, self._search(lambda: [classical_sector(code)], seconds, False))
        self._add_bounds(found)
        entries = (f"{at}" + f":{value}" * (code.q > 2) for at, value in enumerate(found.witness) if value)
        self.lines.append(f"witness     {' '.join(entries)}")
        return found.upper if found.is_exact else None

    def _search(self, sectors: Callable[[], list[Sector]], seconds: float, each: bool) -> list[Sector]:
        """The time limit covers building the sectors. An interrupted search keeps its bounds."""
        search = DistanceSearch(seconds, progress=True)
        try:
            search.run(sectors(), each=each)
        except KeyboardInterrupt:
            if not search.sectors:
                raise
            self.interrupted = True
        return search.sectors

    def _add_bounds(self, found: Distance) -> None:
        witness = found.witness.tolist()
        self.facts["distance"] = {"lower": found.lower, "upper": found.upper, "witness": witness}
        why = "interrupted" if self.interrupted else "not settled; --seconds sets the time limit"
        self.lines.append(f"distance    {found} ({'exact' if found.is_exact else why})")


def _operator(code: StabilizerCode, witness: np.ndarray) -> str:
    """Such as ``X0 Y3`` on qubits, and otherwise ``0:(1|2)`` with the qudit's x and z."""
    pairs = enumerate(witness.reshape(2, -1).T.tolist())
    return " ".join(
        f"{'IXZY'[x + 2 * z]}{at}" if code.q == 2 else f"{at}:({x}|{z})" for at, (x, z) in pairs if x or z
    )


def classical_report(code: AdditiveCode, enumerators: bool, seconds: float | None) -> Report:
    """With ``seconds``, it also searches for the distance."""
    report = Report(facts=sizes(code) | {"q": code.q, "classical": True})
    if isinstance(code, ClassicalCode):
        report.lines.append(
            f"checks      {code.num_checks}, of which {code.n - code.k} are independent; "
            f"weight up to {gf2.row_weights(code.checks).max(initial=0)}"
        )
    if enumerators:
        report.add_enumerators(code)
    distance = _evident_distance(code) if seconds is None else report.add_classical_distance(code, seconds)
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
