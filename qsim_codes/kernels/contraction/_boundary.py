"""Approximate contraction by a matrix product state (MPS) that is swept to and fro.

The state is a dense centre, indexed (bits, left bond, right bond), between two stacks of orthonormal
tensors. A sweep absorbs the tensors of the right stack, applies sites to the centre, and emits truncated
tensors to the left stack. The two stacks then swap roles. No shape depends on the shot.
"""

from typing import Any, NamedTuple

import numpy as np

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.contraction._floats import (
    WIDTH,
    filled,
    get,
    if_equal,
    if_greater,
    negated,
    over,
    plus,
    put,
    root,
    times,
    times_plus,
)

APPLY, ABSORB, EMIT = range(3)
PADDING = 4
"""Columns are taken this many at a time, to hide the latency of their sums."""


class ContractionProgram(NamedTuple):
    """A step is (kind, values of the centre's bits, left, right, values of a group, bond, table, address).

    APPLY makes each of the centre's new values from four rows of the table: the old value in ``sources``,
    times ``weights``, in the lanes whose input number ``address`` equals ``needs``. ABSORB and EMIT move
    a group of bits from and to the tensor at ``address``, and ``bond`` is the bond that results. EMIT
    finds the old value for each (kept bits, group) in ``sources``.
    """

    steps: np.ndarray
    sources: np.ndarray
    needs: np.ndarray
    weights: np.ndarray


@helper
def _apply(
    program: ContractionProgram, step: np.ndarray, inputs: Any, old: np.ndarray, new: np.ndarray
) -> None:
    size, zero = step[2] * step[3], filled(old, 0)
    for value in range(step[1]):
        row = step[6] + 4 * value
        w0 = if_equal(inputs, filled(old, program.needs[row]), filled(old, program.weights[row]), zero)
        w1 = if_equal(
            inputs, filled(old, program.needs[row + 1]), filled(old, program.weights[row + 1]), zero
        )
        w2 = if_equal(
            inputs, filled(old, program.needs[row + 2]), filled(old, program.weights[row + 2]), zero
        )
        w3 = if_equal(
            inputs, filled(old, program.needs[row + 3]), filled(old, program.weights[row + 3]), zero
        )
        s0, s1 = program.sources[row] * size, program.sources[row + 1] * size
        s2, s3 = program.sources[row + 2] * size, program.sources[row + 3] * size
        for entry in range(size):
            total = times_plus(w1, get(old, s1 + entry), times(w0, get(old, s0 + entry)))
            total = times_plus(w3, get(old, s3 + entry), times_plus(w2, get(old, s2 + entry), total))
            put(new, value * size + entry, total)


@helper
def _absorb(step: np.ndarray, stacks: np.ndarray, old: np.ndarray, new: np.ndarray) -> None:
    """Matrix products in tiles of 4 by 2. A tile that passes an edge repeats the last row or column."""
    height, inner, group, width = step[1] * step[2], step[3], step[4], step[5]
    for value in range(group):
        tensor, out = step[7] + value * width, value * height
        for i0 in range(0, height, 4):
            i1, i2, i3 = min(i0 + 1, height - 1), min(i0 + 2, height - 1), min(i0 + 3, height - 1)
            for j0 in range(0, width, 2):
                j1 = min(j0 + 1, width - 1)
                a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = filled(old, 0)
                for k in range(inner):
                    a, b = (
                        get(stacks, tensor + k * group * width + j0),
                        get(stacks, tensor + k * group * width + j1),
                    )
                    x0, x1 = get(old, i0 * inner + k), get(old, i1 * inner + k)
                    x2, x3 = get(old, i2 * inner + k), get(old, i3 * inner + k)
                    a0, b0 = times_plus(x0, a, a0), times_plus(x0, b, b0)
                    a1, b1 = times_plus(x1, a, a1), times_plus(x1, b, b1)
                    a2, b2 = times_plus(x2, a, a2), times_plus(x2, b, b2)
                    a3, b3 = times_plus(x3, a, a3), times_plus(x3, b, b3)
                for i, a, b in ((i0, a0, b0), (i1, a1, b1), (i2, a2, b2), (i3, a3, b3)):
                    put(new, (out + i) * width + j0, a)
                    put(new, (out + i) * width + j1, b)


@helper
def _project_out(matrix: np.ndarray, at: int, height: int, unit: np.ndarray, found: np.ndarray) -> None:
    """Take a unit vector out of four columns. ``found`` gets their overlaps, then their squared norms."""
    d0 = d1 = d2 = d3 = n0 = n1 = n2 = n3 = filled(matrix, 0)
    for row in range(height):
        q, entry = get(unit, row), at + PADDING * row
        d0, d1 = times_plus(q, get(matrix, entry), d0), times_plus(q, get(matrix, entry + 1), d1)
        d2, d3 = times_plus(q, get(matrix, entry + 2), d2), times_plus(q, get(matrix, entry + 3), d3)
    for row in range(height):
        q, entry = negated(get(unit, row)), at + PADDING * row
        x0, x1 = times_plus(q, d0, get(matrix, entry)), times_plus(q, d1, get(matrix, entry + 1))
        x2, x3 = times_plus(q, d2, get(matrix, entry + 2)), times_plus(q, d3, get(matrix, entry + 3))
        put(matrix, entry, x0)
        put(matrix, entry + 1, x1)
        put(matrix, entry + 2, x2)
        put(matrix, entry + 3, x3)
        n0, n1 = times_plus(x0, x0, n0), times_plus(x1, x1, n1)
        n2, n3 = times_plus(x2, x2, n2), times_plus(x3, x3, n3)
    for index, value in enumerate((d0, d1, d2, d3, n0, n1, n2, n3)):
        put(found, index, value)


@helper
def _as_columns(program: ContractionProgram, step: np.ndarray, centre: np.ndarray, matrix: np.ndarray) -> Any:
    """The centre as columns (kept bits, right) over (group, left), interleaved by four.

    Returns the largest squared norm of a column, which column has it, and the sum over all columns.
    """
    left, right, group = step[2], step[3], step[4]
    height, width, zero = group * left, step[1] * right, filled(centre, 0)
    best = pivot = total = zero
    for column in range(width + -width % PADDING):
        at, norm = column // PADDING * PADDING * height + column % PADDING, zero
        for value in range(group):
            kept = min(column, width - 1) // right
            source = program.sources[step[6] + kept * group + value] * left * right + column % right
            for row in range(left):
                entry = get(centre, source + row * right) if column < width else zero
                put(matrix, at + PADDING * (value * left + row), entry)
                norm = times_plus(entry, entry, norm)
        best, pivot = (
            if_greater(norm, best, norm, best),
            if_greater(norm, best, filled(centre, column), pivot),
        )
        total = plus(total, norm)
    return best, pivot, total


@helper
def _emit(
    program: ContractionProgram,
    step: np.ndarray,
    stacks: np.ndarray,
    centre: np.ndarray,
    matrix: np.ndarray,
    found: np.ndarray,
    tiny: float,
) -> Any:
    """Gram-Schmidt with each lane's own pivots, stopped at the bond.

    Returns the factor by which it scaled the centre, and the share of the squared norm that it dropped.
    """
    right, bond, height, width = step[3], step[5], step[4] * step[2], step[1] * step[3]
    zero, one, least = filled(centre, 0), filled(centre, 1), filled(centre, tiny)
    best, pivot, total = _as_columns(program, step, centre, matrix)
    rest = total
    scale = if_greater(best, least, over(one, root(best)), zero)
    for k in range(bond):
        unit = stacks[step[7] + k * height :]
        put(found, 0, pivot)
        for lane in range(WIDTH):
            column = int(found[0, lane])
            at = column // PADDING * PADDING * height + column % PADDING
            for row in range(height):
                unit[row, lane] = matrix[at + PADDING * row, lane]
        inverse = if_greater(best, least, over(one, root(best)), zero)
        for row in range(height):
            put(unit, row, times(get(unit, row), inverse))
        best = pivot = rest = zero
        target, place = k * right, 0
        for first in range(0, width, PADDING):
            _project_out(matrix, first * height, height, unit, found)
            for index in range(min(PADDING, width - first)):
                put(centre, target + place, times(get(found, index), scale))
                place += 1
                if place == right:
                    target, place = target + bond * right, 0
                norm = get(found, PADDING + index)
                pivot = if_greater(norm, best, filled(centre, first + index), pivot)
                best, rest = if_greater(norm, best, norm, best), plus(rest, norm)
    return scale, if_greater(total, least, over(rest, total), one)


@kernel
def contract(
    program: ContractionProgram,
    inputs: np.ndarray,
    space: np.ndarray,
    stacks: np.ndarray,
    tiny: float,
    logs: np.ndarray,
    signs: np.ndarray,
    dropped: np.ndarray,
) -> None:
    """For each row of ``inputs``, the logarithm of the network's magnitude, its sign, and the dropped shares.

    ``space`` holds two padded centres and 8 more vectors. A squared norm below ``tiny`` counts as 0.
    """
    half = (len(space) - 2 * PADDING) // 2
    found, old, new = space[: 2 * PADDING], space[2 * PADDING :][:half], space[2 * PADDING + half :]
    for first in range(0, len(inputs), WIDTH):
        lanes = min(WIDTH, len(inputs) - first)
        put(old, 0, filled(space, 1))
        for lane in range(lanes):
            logs[first + lane] = dropped[first + lane] = 0
        for step in program.steps:
            if step[0] == EMIT:
                scale, share = _emit(program, step, stacks, old, new, found, tiny)
                put(found, 0, scale)
                put(found, 1, share)
                for lane in range(lanes):
                    logs[first + lane] -= np.log(np.float64(found[0, lane]))
                    dropped[first + lane] += found[1, lane]
                continue
            if step[0] == APPLY:
                for lane in range(WIDTH):
                    found[0, lane] = inputs[first + min(lane, lanes - 1), step[7]]
                _apply(program, step, get(found, 0), old, new)
            else:
                _absorb(step, stacks, old, new)
            old, new = new, old
        for lane in range(lanes):
            value = np.float64(old[0, lane])
            signs[first + lane] = 1 if value > 0 else -1 if value < 0 else 0
            logs[first + lane] = logs[first + lane] + np.log(abs(value)) if signs[first + lane] else -np.inf
