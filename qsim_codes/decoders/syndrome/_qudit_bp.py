"""Belief propagation with ordered statistics over GF(q)."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import sinter
from scipy import sparse

from qsim_codes import kernels
from qsim_codes.algebra._qudit_paulis import contracted
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._problem import Paulis
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode
from qsim_codes.decoders.dem.bp._solvers import ONE, Scaling
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem, checked_batch
from qsim_codes.errors import InputError
from qsim_codes.kernels.bp._arrays import SOFT_UNIT, Rows
from qsim_codes.kernels.qudit_bp._arrays import LARGEST_FIELD, QuditGraph
from qsim_codes.spec._arguments import Count, Range

_MOST_BYTES = 1 << 30
_ASSUMED_RATE = 0.05
_RULED_OUT = 60
_SPARSE_CHECKS = 16


@decoders.register
def qudit_bp_osd(
    iterations: Annotated[int, Range(1, 10_000)] = 20, order: Count = 100, scaling: Scaling = 1
) -> sinter.Decoder:
    """Belief propagation and ordered statistics over GF(q), for LDPC codes on qudits at code capacity.

    It decodes X and Z together, with the noise on whole symbols as its prior, 32 shots at a time. The code
    need not be CSS. Outside a study, its ``corrector`` assumes depolarizing noise at p = 0.05.

    Args:
        iterations: The passes of layered sum-product that every shot gets.
        order: If their result does not explain the syndrome, it is solved for on the likeliest independent
            exponents. This many of the likeliest others are then each tried with every value, until none
            makes the error likelier.
        scaling: The factor on the checks' messages.

    Returns:
        The decoder, for fields of at most 128 elements.

    References:
        Davey and MacKay (1998) for the messages over GF(q); Panteleev and Kalachev (2021), arXiv:1904.02703,
        for ordered statistics on quantum codes.
    """
    return _QuditBpOsd(iterations, order, scaling)


def suits_qudit_bp(code: StabilizerCode) -> bool:
    """Whether the field is small enough, and the checks so sparse that belief propagation says something."""
    solved = _linear(code)
    if solved.q > LARGEST_FIELD:
        return False
    checks = solved.stabilizers
    return checks.nnz <= min(_SPARSE_CHECKS, checks.shape[1] / 4) * checks.shape[0]


def _linear(code: StabilizerCode) -> StabilizerCode:
    return code.expanded if code.additive else code


@dataclass(frozen=True, repr=False)
class _QuditBpOsd(CodeDecoder):
    iterations: int
    order: int
    scaling: float
    paulis: Paulis | None = None

    capabilities = Capabilities(least_batch=32, needs_errors=False)

    def _decode_for(self, problem: SyndromeProblem) -> Decode:
        return CodeDecoder._decode_for(dataclasses.replace(self, paulis=problem.paulis), problem)  # noqa: SLF001

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        solved = _linear(code)
        graph = _graph(solved, self.paulis)
        scaling, order = (
            min(round(self.scaling * ONE), ONE - 1),
            min(self.order, 2 * code.n * solved.symbol_size),
        )

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            lost = np.zeros((len(syndromes), code.n), np.bool_) if erased is None else erased
            errors, doubts = kernels.propagate_qudits(graph, self.iterations, scaling, syndromes, lost)
            kernels.solve_in_order(graph, order, syndromes, lost, doubts, errors)
            return (
                errors.astype(np.int32) if solved is code else contracted(code.field, errors.astype(np.int32))
            )

        correct(
            np.zeros((0, len(graph.checks.starts) - 1), np.int32), None
        )  # Compile now, and not in a timed batch.
        return checked_batch(code, correct)


def _graph(code: StabilizerCode, paulis: Paulis | None) -> QuditGraph:
    field = code.field
    if field.q > LARGEST_FIELD:
        raise InputError(
            f"qudit_bp_osd takes fields of at most {LARGEST_FIELD} elements, and this one is {field}. "
            "Use unique, list or erasure."
        )
    by_column = sparse.csr_array(effects(code, code.stabilizers))
    by_check = sparse.csr_array(by_column.T)
    needed = by_check.shape[0] ** 2 + 64 * field.q * (by_check.nnz + by_check.shape[1])
    if needed > _MOST_BYTES:
        raise InputError(
            f"qudit_bp_osd would need {needed / 2**30:.1f} GiB for {code.name}, past its limit of 1 GiB."
        )
    elements = np.arange(field.q)
    tables = (
        field.add(elements[:, None], elements),
        field.multiply(elements[:, None], elements),
        field.negate(elements),
        np.append(0, field.inverse(elements[1:])),
    )
    sums, products, negatives, inverses = (np.ascontiguousarray(table, np.uint8) for table in tables)
    weights = _weights(paulis, code.symbol_size * np.log(field.q))
    return QuditGraph(
        *_rows(by_check),
        *_rows(by_column),
        code.symbol_size,
        weights,
        field.m == 1,
        sums,
        products,
        negatives,
        inverses,
    )


def _rows(matrix: sparse.csr_array) -> tuple[Rows, np.ndarray]:
    return Rows(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)), matrix.data.astype(
        np.uint8
    )


def _weights(paulis: Paulis | None, log_dimension: float) -> np.ndarray:
    """Of a single error of each kind on a symbol. A symbol's dimension can be past any float."""
    log_choices = log_dimension + np.log1p(-np.exp(-log_dimension))
    if paulis is None:
        one_kind = _ASSUMED_RATE * np.exp(-np.logaddexp(log_dimension, 0))
        paulis = (one_kind, _ASSUMED_RATE - 2 * one_kind, one_kind)
    x, y, z = paulis
    with np.errstate(divide="ignore"):
        of_kinds = np.minimum(-np.log([[max(1 - x - y - z, 0), z], [x, y]]), _RULED_OUT)
    weights = of_kinds + log_choices * np.add.outer(range(2), range(2))
    return np.rint(SOFT_UNIT * np.minimum(weights, 2 * _RULED_OUT)).astype(np.int16)
