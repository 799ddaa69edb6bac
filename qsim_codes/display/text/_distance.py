"""What the commands say of distances and enumerators, and of a classical code."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.codes.distance._distance import classical_result, no_operator, quantum_result
from qsim_codes.codes.distance._enumerators import weight_enumerators
from qsim_codes.codes.distance._theorems import logical_sectors, word_sector
from qsim_codes.display.text._codes import sizes
from qsim_codes.errors import InputError
from qsim_codes.faults._distance import found_by, search_faults
from qsim_codes.faults._model import FaultModel
from qsim_codes.min_weight._listing import MinimumWeight
from qsim_codes.min_weight._search import Distance, DistanceSearch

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
        names = ("gauge", "normalizer") if isinstance(code, SubsystemCode) else names
        self.facts["enumerators"] = dict(zip(names, weight_enumerators(code), strict=True))
        for name, row in self.facts["enumerators"].items():
            terms = (f"{count} y^{weight}" for weight, count in enumerate(row) if count and weight)
            self.lines.append(f"{name:12}{' + '.join(['1', *terms])}")

    def add_distance(
        self, code: StabilizerCode, search: DistanceSearch, by_pauli: bool, pauli: str | None = None
    ) -> None:
        by_pauli = by_pauli and code.is_css and not pauli
        with self._keeping_bounds(search):
            search.run(logical_sectors(code, pauli), each=by_pauli)
        if not search.sectors:
            raise no_operator(code, pauli)
        found = quantum_result(code, search.sectors)
        self._add_bounds(found, f"d_{pauli.lower()}" if pauli else "distance")
        for name, sector in zip(("d_x", "d_z") if by_pauli else (), search.sectors, strict=False):
            if sector.witness is not None:
                self.lines.append(f"{name}         {quantum_result(code, [sector])}")
        self.lines.append(f"witness     {_operator(code, found.witness)}")
        if isinstance(code, SubsystemCode):
            self.lines.append(
                "note        this is the dressed distance: operators may act on the gauge qubits"
            )

    def add_classical_distance(self, code: AdditiveCode, search: DistanceSearch) -> int | None:
        """Returns the distance if the bounds meet."""
        with self._keeping_bounds(search):
            search.run([word_sector(code)])
        found = classical_result(code, search.sectors)
        self._add_bounds(found)
        entries = (f"{at}" + f":{value}" * (code.q > 2) for at, value in enumerate(found.witness) if value)
        self.lines.append(f"witness     {' '.join(entries)}")
        return found.upper if found.is_exact else None

    def add_circuit_distance(self, model: FaultModel, search: DistanceSearch) -> None:
        with self._keeping_bounds(search):
            search_faults(model, search)
        found = found_by(search, model)
        lower, upper = (None if each == math.inf else each for each in (found.lower, found.upper))
        witness = [asdict(fault) for fault in found.witness]
        self.facts["distance"] = {"lower": lower, "upper": upper, "witness": witness}
        self.facts["distance"] |= {"note": found.note} if found.note else {}
        self.lines.append(f"distance    {replace(found, note='')} ({self._status(found.is_exact)})")
        self.lines += [f"note        {found.note}"] * bool(found.note)
        self.lines += [f"{'' if at else 'witness':12}{fault}" for at, fault in enumerate(found.witness)]

    def add_count(self, counting: Callable[[], MinimumWeight], what: str) -> None:
        """A count that cannot be had says why, and the bounds stay."""
        count, why = None, "interrupted"
        try:
            count = None if self.interrupted else counting().count
        except KeyboardInterrupt:
            self.interrupted = True
        except InputError as refusal:
            why = str(refusal)
        self.facts["distance"] |= {"count": count} | ({"not_counted": why} if count is None else {})
        self.lines.append(
            f"count       not known: {why}" if count is None else f"count       {count:,} {what}"
        )

    @contextlib.contextmanager
    def _keeping_bounds(self, search: DistanceSearch) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            if not search.sectors:
                raise
            self.interrupted = True

    def _add_bounds(self, found: Distance, name: str = "distance") -> None:
        self.facts["distance"] = {
            "lower": found.lower,
            "upper": found.upper,
            "witness": found.witness.tolist(),
        }
        self.lines.append(f"{name:12}{found} ({self._status(found.is_exact)})")
        if found.theorem:
            self.facts["distance"]["theorem"] = found.theorem
            self.lines.append(f"theorem     the lower bound is from {found.theorem}, and not from a search")

    def _status(self, is_exact: bool) -> str:
        if is_exact:
            return "exact"
        return "interrupted" if self.interrupted else "not settled; --seconds sets the time limit"


def _operator(code: StabilizerCode, witness: np.ndarray) -> str:
    """Such as ``X0 Y3`` on qubits, and otherwise ``0:(1|2)`` with the qudit's x and z."""
    pairs = enumerate(witness.reshape(2, -1).T.tolist())
    return " ".join(
        f"{'IXZY'[x + 2 * z]}{at}" if code.q == 2 else f"{at}:({x}|{z})" for at, (x, z) in pairs if x or z
    )


def classical_report(code: AdditiveCode, enumerators: bool, search: DistanceSearch | None) -> Report:
    """With a ``search``, it also proves bounds on the distance."""
    report = Report(facts=sizes(code) | {"q": code.q, "classical": True})
    if isinstance(code, ClassicalCode):
        report.lines.append(
            f"checks      {code.num_checks}, of which {code.n - code.k} are independent; "
            f"weight up to {gf2.row_weights(code.checks).max(initial=0)}"
        )
    if enumerators:
        report.add_enumerators(code)
    distance = _evident_distance(code) if search is None else report.add_classical_distance(code, search)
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
