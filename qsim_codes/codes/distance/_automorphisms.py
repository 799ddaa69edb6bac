"""The permutations of a code's qudits that keep its checks."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from qsim_codes.algebra.graphs import _automorphisms as graphs
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError

_WORK = 5e9  # About ten seconds.


@dataclass(frozen=True)
class Automorphisms:
    """A group of permutations of the qudits. Entry i of a permutation is the qudit that qudit i moves to.

    Attributes:
        generators: An array with a row for each generator.
        order: The size of the group, or a lower bound on it if the search is not complete.
        orbits: For each qudit the number of its orbit, counting from 0.
        duality: A permutation that takes the checks onto themselves with X and Z exchanged, or None.
        is_complete: Whether these are all the permutations that keep the set of checks as it was given.
    """

    generators: np.ndarray = field(compare=False, repr=False)
    order: int
    orbits: np.ndarray = field(compare=False, repr=False)
    duality: np.ndarray | None = field(compare=False, repr=False)
    is_complete: bool


def automorphisms(code: StabilizerCode | ClassicalCode) -> Automorphisms:
    """The permutations of the qudits that take each check to a check, up to sign, and symbols to symbols.

    They come from the matrices alone, and each is verified entry by entry. A symmetry that takes a check to
    a product of checks is not found, so give the redundant checks too where the code has them. For a
    subsystem code, the gauge generators take the place of the checks.

    Args:
        code: A stabilizer code, or a linear classical code, whose positions take the place of qudits.

    Returns:
        Generators of the group, its order and orbits, and a ZX duality if there is one.

    >>> automorphisms(ClassicalCode([[1, 1, 0], [0, 1, 1], [1, 0, 1]])).order
    6
    """
    if isinstance(code, ClassicalCode):
        graph, dual = graphs.TannerGraph(code.checks), None
    elif isinstance(code, StabilizerCode):
        rows = code.operators.harmless
        qudits = rows.shape[1] // 2
        x, z = (rows[:, half].astype(np.int64) for half in np.arange(2 * qudits).reshape(2, -1))
        graph, dual = (_graph_of(code, first + code.q * second) for first, second in ((x, z), (z, x)))
    else:
        raise InputError(
            f"code must be a stabilizer code or a linear classical code, not {type(code).__name__}."
        )
    group = graphs.automorphisms(graph, _WORK)
    duality = graphs.isomorphism(graph, dual, _WORK) if dual else None
    orbits = graphs.orbit_labels(group.generators)
    return Automorphisms(group.generators, group.order, orbits, duality, group.is_complete)


def _graph_of(code: StabilizerCode, paulis: sparse.csr_array) -> graphs.TannerGraph:
    """Rows with a label of their own mark each symbol, and leave out the receiver's halves of ebits."""
    symbols = sparse.kron(sparse.eye_array(code.n, dtype=np.int64), np.full((1, code.symbol_size), code.q**2))
    symbols = sparse.csr_array(symbols)
    symbols.resize(code.n, paulis.shape[1])
    is_needed = code.symbol_size > 1 or code.ebits
    return graphs.TannerGraph(sparse.vstack([paulis, symbols], format="csr") if is_needed else paulis)
