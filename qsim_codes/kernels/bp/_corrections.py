"""From syndromes to checked corrections, and the whole way in one call for a single syndrome.

A syndrome is the bytes of an array of little-endian integers of any one size. A correction is a byte for each
column, and comes in holding the columns that are taken as having happened.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels.bp._arrays import EXPLAINED, NOT_BINARY, UNEXPLAINED, Frame
from qsim_codes.kernels.bp._held import Held, exclusive
from qsim_codes.kernels.bp._one_shot import propagate_one, write_decisions
from qsim_codes.kernels.bp._osd import flip_entries, ordered_statistics

_NOTHING_TO_DECODE, _LOADED = EXPLAINED, -1


@helper
def _load(frame: Frame, syndrome: bytes, shot: np.ndarray) -> int:
    size, stray, fired = len(syndrome) // max(frame.num_checks, 1), 0, 0
    for octet in range(len(frame.offset)):
        bits = 0
        for check in range(8 * octet, min(8 * octet + 8, frame.num_checks)):
            value = syndrome[np.uint64(check * size)]
            bits |= value << (check & 7)
            stray |= value >> 1
        shot[octet] = bits ^ frame.offset[octet]
        fired |= shot[octet]
    for higher in range(1, size):
        for check in range(frame.num_checks):
            stray |= syndrome[np.uint64(check * size + higher)]
    if stray:
        return NOT_BINARY
    return _LOADED if fired else _NOTHING_TO_DECODE


@helper
def _correct(frame: Frame, shot: np.ndarray, prediction: np.ndarray, correction: np.ndarray) -> int:
    residual = frame.residual
    for octet in range(len(residual)):
        residual[octet] = shot[octet]
    for octet in range(len(prediction)):
        bits = prediction[octet]
        while bits:
            column = 8 * octet + lowest_bit(bits)
            if column < len(frame.columns):  # A user's decoder may set the bits that pad a row.
                correction[frame.columns[column]] ^= 1
                flip_entries(frame.checks_by_column, column, residual)
            bits = without_lowest_bit(bits)
    left = 0
    for octet in range(len(residual)):
        left |= residual[octet]
    return UNEXPLAINED if left else EXPLAINED


@kernel
def correct_rows(
    frame: Frame, shots: np.ndarray, predictions: np.ndarray, corrections: np.ndarray, explained: np.ndarray
) -> None:
    """Add each prediction to its correction, and mark those that explain their shots."""
    for row in range(len(shots)):
        explained[row] = _correct(frame, shots[row], predictions[row], corrections[row]) == EXPLAINED


@kernel
def load_one(held: Held, syndrome: bytes) -> int:
    """Pack the shot for a decoder that runs outside. It is needed only if the result is negative."""
    frame, shot = held.parts
    return _load(frame, syndrome, shot)


@kernel
def correct_one(held: Held, predictions: np.ndarray, correction: np.ndarray) -> int:
    frame, shot = held.parts
    return _correct(frame, shot, predictions[0], correction)


@exclusive
def one_by_table(held: Held, syndrome: bytes, correction: np.ndarray) -> int:
    """``table`` has the prediction for each shot, read as a number."""
    frame, shot, table = held.parts
    status = _load(frame, syndrome, shot)
    if status != _LOADED:
        return status
    index = 0
    for octet in range(len(shot)):
        index |= np.int64(shot[octet]) << 8 * octet
    return _correct(frame, shot, table[index], correction)


@exclusive
def one_by_propagation(held: Held, syndrome: bytes, correction: np.ndarray) -> int:
    """``shot`` is the bytes of the batch's one shot, and ``beliefs`` holds its one row of stuck posteriors.

    A negative ``order`` leaves out ordered statistics.
    """
    frame, shot, graph, beliefs, legs, scaling, limit, order, batch, rank = held.parts
    status = _load(frame, syndrome, shot)
    if status != _LOADED:
        return status
    prediction = batch.predictions[0]
    if not propagate_one(graph, beliefs, legs, scaling, limit, batch.shots[0], prediction):
        if order < 0:
            write_decisions(graph.outputs_by_column, beliefs.posteriors, prediction)
        else:
            prediction[:] = 0
            ordered_statistics(graph, order, batch, np.int64(1), rank)
    return _correct(frame, shot, prediction, correction)
