"""Codes as sectors: checks and tags over the prime field, with each symbol's columns side by side."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from qsim_codes.codes._construction import Stages
from qsim_codes.min_weight._sector import Sector

if TYPE_CHECKING:
    from qsim_codes.codes._classical import AdditiveCode
    from qsim_codes.codes._stabilizer import StabilizerCode


def classical_sector(code: "AdditiveCode") -> Sector:
    checks, planes = code.prime_checks, code.field.m
    return Sector(code.field.p, planes, checks, checks[:0], np.arange(code.n * planes))


def quantum_sector(code: "StabilizerCode", paulis: str, logical: bool = True, bare: bool = False) -> Sector:
    """The operators made of X, of Z or of both that commute with the checks.

    With ``logical``, stabilizers do not count, unless k = 0. Nor do gauge operators, since the tags are
    bare. With ``bare``, the operators commute with a subsystem code's gauge generators too.
    """
    prime = code.expanded
    qudits = prime.num_qudits
    within = np.arange(code.n * prime.symbol_size).reshape(-1, prime.symbol_size)
    columns = np.hstack([within + qudits * (pauli == "Z") for pauli in paulis]).ravel()

    def forms(operators: sparse.csr_array) -> sparse.csr_array:
        """Rows whose products with a vector on these columns are its symplectic forms, up to sign."""
        rows = operators[:, (columns + qudits) % (2 * qudits)]
        if prime.q > 2 and len(paulis) == 2:
            rows.data = np.where(
                columns[rows.indices] < qudits, prime.q - rows.data.astype(np.int32), rows.data
            )
        return rows if np.diff(rows.indptr).all() else rows[np.diff(rows.indptr) > 0]

    one_sided = prime.is_css and len(paulis) == 1
    if bare:
        checks = forms(prime.operators.harmless)
    elif one_sided:
        checks = prime.hz if paulis == "X" else prime.hx
        checks = checks[:, : within.size] if within.size < qudits else checks
    else:
        checks = forms(prime.stabilizers)
    if not (logical and prime.k):
        known, tags = prime.stabilizers, checks[:0]
    else:
        if one_sided:
            known, partners = (prime.logical_x, prime.logical_z)[:: 1 if paulis == "X" else -1]
        else:
            known = partners = prime.operators.logical_rows
        tags = forms(partners)
        if not tags.shape[0]:  # Nothing here is logical, which a lack of tags would not say.
            tags = sparse.csr_array((1, len(columns)), dtype=np.uint8)
    harmless = prime.stabilizers if bare else prime.operators.harmless
    stabilizers = (lambda: _within(harmless, columns)) if logical and prime.k else None
    sector = Sector(prime.q, len(paulis) * prime.symbol_size, checks, tags, columns, stabilizers)
    _offer_best(sector, known)
    if logical and isinstance(prime.construction, Stages):
        for pauli in paulis:
            qubits = prime.construction.low_weight_logicals[pauli] + qudits * (pauli == "Z")
            sector.offer(np.isin(columns, qubits).astype(np.int64))
    return sector


def quantum_sectors(code: "StabilizerCode", logical: bool = True) -> list[Sector]:
    """Sectors that hold a minimum-weight operator. In a CSS code, its X part or its Z part is one too."""
    return [quantum_sector(code, paulis, logical) for paulis in (["X", "Z"] if code.is_css else ["XZ"])]


def _within(operators: sparse.csr_array, columns: np.ndarray) -> sparse.csr_array:
    """The nonzero rows that lie within some columns, on those columns."""
    inside = operators[:, columns]
    sizes = np.diff(inside.indptr)
    is_kept = (sizes > 0) & (sizes == np.diff(operators.indptr))
    return inside if is_kept.all() else inside[is_kept]


def _offer_best(sector: Sector, operators: sparse.csr_array) -> None:
    """A first witness that needs no elimination: the sparsest of the rows that lie within the sector."""
    inside = _within(operators, sector.columns)
    if inside.shape[0]:
        row = np.diff(inside.indptr).argmin()
        entries, vector = slice(*inside.indptr[row : row + 2]), np.zeros(len(sector.columns), np.int64)
        vector[inside.indices[entries]] = inside.data[entries]
        sector.offer(vector)
