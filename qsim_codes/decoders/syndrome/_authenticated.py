"""Decoding an authenticated code: erase the symbols that fail their tests, and decode the outer code."""

from collections.abc import Callable

import numpy as np

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.approximate_codes._code import AuthenticatedCode
from qsim_codes.codes._syndromes import DigitMaps, undigited
from qsim_codes.decoders._result import Predict
from qsim_codes.experiments._readout import KeyedReadout, Readout


def erasing_failures(
    code: AuthenticatedCode, readout: Readout, correct: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> Predict:
    """``correct`` takes the outer code's syndromes and erasures to its errors."""
    assert isinstance(readout, KeyedReadout)
    outer, maps = code.outer, DigitMaps(code.outer)
    test_digits = code.num_qudits - outer.num_qudits

    def decode(shots: np.ndarray) -> np.ndarray:
        seen = readout.read(shots)
        assert seen.tests is not None
        assert seen.keys is not None
        tests, syndromes = np.split(seen.tests.astype(np.int32), [test_digits], axis=1)
        failed = np.asarray(tests.reshape(len(shots), outer.n, test_digits // outer.n).any(axis=2))
        errors = correct(undigited(outer, syndromes), failed if seen.erased is None else failed | seen.erased)
        return readout.packed(maps.actions(qudit_paulis.digits(outer.field, errors)), seen.keys)

    return decode
