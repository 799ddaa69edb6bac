"""The confidence of decoding erasures: a tie if the erased symbols hold a logical operator, or certainty."""

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _linear as linear
from qsim_codes.codes._syndromes import effects
from qsim_codes.decoders._result import Decode, DecodeResult
from qsim_codes.decoders.syndrome._base import SyndromeProblem
from qsim_codes.errors import InputError


def with_erasure_confidence(decode: Decode, problem: SyndromeProblem) -> Decode:
    if problem.keyed_radius is not None:
        raise InputError("lookup gives no confidence for a keyed code. Leave confidence out.")
    code, readout = problem.code.expanded, problem.readout
    checks = code.stabilizers.shape[0]
    columns = linear.dense(effects(code, code.operators.tracked(readout.basis)))

    def confident(shots: np.ndarray) -> DecodeResult:
        erased = readout.read(shots).erased
        assert erased is not None
        unknown = np.tile(np.repeat(erased, code.symbol_size, axis=1), 2)
        confidence = np.full(len(shots), np.inf)
        for logical in range(checks, columns.shape[1]):
            # Is there an error on the erased symbols with no syndrome, which changes this logical?
            left, system = (
                np.flatnonzero(confidence),
                np.ascontiguousarray(columns[:, [*range(checks), logical]]),
            )
            targets = np.zeros((len(left), checks + 1), columns.dtype)
            targets[:, -1] = 1
            errors = kernels.solve_on_supports(code.field.tables, system, unknown[left], targets)
            confidence[left[(errors.astype(np.int64) @ system % code.field.p == targets).all(axis=1)]] = 0
        return decode(shots)._replace(confidence=confidence)

    return problem.in_slices(confident)
