"""The polynomials that solve an interpolated equation. Coefficients run from x^0 up.

Constants are given a type where numba would otherwise compile a helper once more for the literal.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.linear._field import add, add_scaled, invert, multiply, negate
from qsim_codes.kernels.linear._tables import Tables


@helper
def _valuation(rows: np.ndarray, width: int, step: int) -> int:
    """The highest power of x, up to ``width``, that divides x^(step j) times row j for every j."""
    least = width
    for row in range(len(rows)):
        power = 0
        while power + step * row < least and rows[row, power] == 0:
            power += 1
        least = min(least, power + step * row)
    return least


@helper
def _roots(field: Tables, polynomial: np.ndarray, degree: int, roots: np.ndarray) -> int:
    """Fill in the distinct roots and count them. The polynomial is used up."""
    count, searched, guessed = 0, 0, False
    while degree and searched < field.q:
        if guessed:
            root, searched = searched, searched + 1
        else:  # Nearly always what is left is a power of y - root, which spares a search of the field.
            stride = 1
            while degree // stride % field.p == 0:
                stride *= field.p
            top = multiply(field, polynomial[degree], degree // stride % field.p)
            root = negate(field, multiply(field, polynomial[degree - stride], invert(field, top)))
            if root:
                root = field.exp[field.log[root] * (field.q // stride) % (field.q - 1)]
        guessed = True
        while degree:
            value = 0
            for power in range(degree, -1, -1):
                value = add(field, multiply(field, value, root), polynomial[power])
            if value:
                break
            for power in range(degree, -1, -1):
                following = add(field, multiply(field, value, root), polynomial[power])
                polynomial[power], value = value, following
            if guessed:
                roots[count], count = root, count + 1
            degree, guessed = degree - 1, False
    return count


@kernel
def find_factors(field: Tables, equations: np.ndarray, found: np.ndarray, counts: np.ndarray) -> None:
    """Roth and Ruckenstein's search for the f with sum_j equation[j] f^j = 0, a coefficient at a time.

    ``found[shot]`` has a row for each power of y, and gets every such f that fits a row, and maybe others.
    The (1, deg f)-weighted degree of an equation must be less than its width.
    """
    height, dimension = equations.shape[1], found.shape[2]
    stack = np.empty((height + 1, height, equations.shape[2]), np.int32)
    small, work = np.empty((6, max(height, dimension)), np.int32), stack[height]
    depths, widths, lasts, constant, roots, prefix = (
        small[0],
        small[1],
        small[2],
        small[3],
        small[4],
        small[5],
    )
    for shot in range(len(equations)):
        size, depths[0], widths[0] = 1, 0, equations.shape[2]
        while size:
            size -= 1
            depth = depths[size]
            # Below the top, a node is Q(x, y + root), which has yet to get xy in place of y.
            source, step = (stack[size], 1) if depth else (equations[shot], 0)
            if depth:
                prefix[depth - 1] = lasts[size]
            shift, degree = _valuation(source, np.int64(widths[size]), step), np.int64(0)
            for row in range(height):
                constant[row] = source[row, shift - step * row] if shift >= step * row else 0
                degree = row if constant[row] else degree
            # Each later step divides by at most x^degree, so higher powers of x never matter.
            kept = degree * (dimension - 1 - depth) + 1
            for row in range(height):
                for power in range(kept):
                    old = power + shift - step * row
                    work[row, power] = source[row, old] if old >= 0 else 0
            for index in range(_roots(field, constant, degree, roots)):
                if depth == dimension - 1:
                    prefix[depth] = roots[index]
                    for power in range(dimension):
                        found[shot, counts[shot], power] = prefix[power]
                    counts[shot] += 1
                    continue
                child = stack[size]
                for row in range(height):
                    for power in range(kept):
                        child[row, power] = work[row, power]
                for low in range(min(height - 1, kept)):
                    for row in range(height - 1, low, -1):
                        add_scaled(field, child[row - 1], child[row, : kept - low], roots[index])
                depths[size], widths[size], lasts[size] = depth + 1, kept, roots[index]
                size += 1


@kernel
def find_spaces(
    field: Tables, equations: np.ndarray, ratio: int, found: np.ndarray, counts: np.ndarray
) -> None:
    """An affine space that holds each f with equation[0] + sum_i equation[1 + i] f(ratio^i x) = 0.

    ``found[shot]`` starts as zeros and gets a point, then the directions. The order of ``ratio`` must be
    at least the length of an f, so that there are fewer directions than terms in the sum.
    """
    window, width, dimension = equations.shape[1] - 1, equations.shape[2], found.shape[2]
    length = width - dimension + 1
    scratch = np.empty((window + 1, width + length), np.int32)
    column = scratch[window, :length]
    for shot in range(len(equations)):
        terms = equations[shot, 1:]
        shift, count, point = _valuation(terms, length, np.int64(0)), 1, np.int32(1)
        if shift == length:
            continue
        for row in range(window):
            for power in range(width):
                scratch[row, power] = 0 if row else equations[shot, 0, power]
        for power in range(dimension):
            factor = np.int32(1)
            for index in range(length):
                column[index] = 0
            for term in range(window):
                add_scaled(field, column, terms[term, :length], factor)
                factor = multiply(field, factor, point)
            point = multiply(field, point, ratio)
            if column[shift]:
                scale = negate(field, invert(field, column[shift]))
                for row in range(count):
                    found[shot, row, power] = multiply(field, scratch[row, shift + power], scale)
            else:
                found[shot, count, power] = 1
                count += 1
            for row in range(count):
                add_scaled(field, scratch[row, power:], column, found[shot, row, power])
        counts[shot] = count


@helper
def _require(
    field: Tables, space: np.ndarray, start: int, values: np.ndarray, basis: np.ndarray, rank: int
) -> int:
    """Add the equations that put ``values`` at ``start``. Returns the new rank, or -1 if none solves them.

    An equation is its constant, its coefficients, and the place of its pivot, which is -1 in the field.
    """
    size = len(space)
    for offset in range(len(values)):
        equation = basis[rank, :size]
        for index in range(size):
            equation[index] = space[index, start + offset]
        equation[0] = add(field, equation[0], negate(field, values[offset]))
        for row in range(rank):
            add_scaled(field, equation, basis[row, :size], equation[basis[row, size]])
        pivot = size - 1
        while pivot and equation[pivot] == 0:
            pivot -= 1
        if pivot:
            scale = negate(field, invert(field, equation[pivot]))
            for index in range(size):
                equation[index] = multiply(field, equation[index], scale)
            basis[rank, size], rank = pivot, rank + 1
        elif equation[0]:
            return -1
    return rank


@kernel
def prune(
    field: Tables, space: np.ndarray, symbols: np.ndarray, values: np.ndarray, misses: int, found: np.ndarray
) -> int:
    """Count the words of an affine space that miss at most ``misses`` candidates, until ``found`` is full.

    A candidate that would shrink the space is first taken, and then counted as a miss. ``found`` gets each
    word's coefficients on the rows of ``space``. The matches must be enough to single out a word.
    """
    size, m = len(space), values.shape[1]
    basis, choices = np.empty((size, size + 1), np.int32), np.empty((size, 3), np.int32)
    count, depth, index, rank = 0, 0, 0, np.int64(0)
    while count < len(found):
        while index < len(symbols) and misses >= 0:
            grown = _require(field, space, symbols[index] * m, values[index], basis, rank)
            index += 1
            if grown < 0:
                misses -= 1
            elif grown > rank:
                choices[depth, 0], choices[depth, 1], choices[depth, 2] = index, rank, misses - 1
                depth, rank = depth + 1, grown
        if misses >= 0:
            for place in range(size):
                found[count, place] = place == 0
            for row in range(rank - 1, -1, -1):
                total = 0
                for place in range(size):
                    total = add(field, total, multiply(field, basis[row, place], found[count, place]))
                found[count, basis[row, size]] = total
            new = True
            for other in range(count):
                differs = False
                for place in range(size):
                    differs |= found[other, place] != found[count, place]
                new &= differs
            count += new
        if depth == 0:
            break
        depth -= 1
        index, rank, misses = choices[depth, 0], choices[depth, 1], choices[depth, 2]
    return count
