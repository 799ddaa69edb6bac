"""alist files: a header, then the neighbours of each column, then those of each row."""

import itertools

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._field_matrices import as_paulis, compressed
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY, field
from qsim_codes.formats._readings import Reading
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import Content, Damaged
from qsim_codes.formats.code_files._lines import Line, all_integers, integers, words


def is_alist(lines: list[Line], q: int | None) -> bool:
    """Two short lines that a dense matrix would not start with."""
    counts = [len(words(line.text)) for line in lines[:4]]
    if len(counts) < 4 or counts[0] not in (2, 3) or counts[1] != 2:
        return False
    is_two_by_two = q in (None, 2) and words(lines[0].text) == ["2", "2"]
    return counts[0] == 3 or is_two_by_two or any(len(words(line.text)) != 2 for line in lines)


class _Numbers:
    """The file's numbers in turn, whatever its line breaks: a column of weight 0 may leave a blank line."""

    def __init__(self, lines: list[Line]) -> None:
        self.values, counts = all_integers(lines)
        self.lines = np.repeat([line.number for line in lines], counts)
        self.taken = 0

    @property
    def left(self) -> int:
        return len(self.values) - self.taken

    def take(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        if count > self.left:
            raise Damaged(int(self.lines[-1]), "the alist ends early. Was the file cut short?")
        part, self.taken = slice(self.taken, self.taken + count), self.taken + count
        return self.values[part], self.lines[part]


def parse(lines: list[Line], q: int | None) -> Content:
    """Values follow the lists as two more blocks, or in MacKay's form each follows its index."""
    first, second, *order = integers(lines[0])
    source = _Numbers(lines[1:])
    content.require_shape(second, first, len(source.values), lines[0].number)
    most = source.take(2)[0]
    weights = []
    for count, largest, other in ((first, most[0], second), (second, most[1], first)):
        values, at = source.take(count)
        for index in np.flatnonzero((values < 0) | (values > min(largest, other)))[:1]:
            raise Damaged(
                int(at[index]), f"the weight {values[index]} must be from 0 to {min(largest, other)}."
            )
        weights.append(values)
    lengths, has_values = _lengths(weights, most, source, paired=bool(order))
    step = 2 if order else 1
    blocks = [source.take(step * int(each.sum())) for each in lengths]
    sides = [
        _side(weight, length, values[::step], at[::step], other)
        for weight, length, (values, at), other in zip(weights, lengths, blocks, (second, first), strict=True)
    ]
    choices = [[np.ones(len(values), np.int64) for values, _ in blocks]]
    if order:
        choices = [[values[1::2] for values, _ in blocks]]
    elif has_values:  # The rows' values usually come first, but either order is taken.
        rest = source.take(source.left)[0]
        choices = [np.split(rest, [len(blocks[1][0])])[::-1], np.split(rest, [len(blocks[0][0])])]
    matrix = _agreed(sides, choices, (second, first), int(source.lines[-1]))
    if not (order or has_values):
        return Content(field(q or 2), [compressed(field(q or 2), matrix)])
    over = field(q if q not in (None, 2) else order[0] if order else 4)
    matrix.data = content.elements(over, matrix.data, np.full(matrix.nnz, source.lines[-1]))
    if over.q != 4 or q == 4:
        return Content(over, [compressed(over, matrix)])
    return Content(BINARY, readings=_as_paulis(matrix))


def _lengths(
    weights: list[np.ndarray], most: np.ndarray, source: _Numbers, paired: bool
) -> tuple[list[np.ndarray], bool]:
    """The length of each list, padded or not, and whether values follow."""
    padded = [np.full(len(each), largest) for each, largest in zip(weights, most, strict=True)]
    options = [
        (list(each), has)
        for has in ((True,) if paired else (False, True))
        for each in itertools.product(*zip(weights, padded, strict=True))
    ]
    totals = [(1 + has) * sum(sum(each.tolist()) for each in lengths) for lengths, has in options]
    zeros = bool((source.values[source.taken :] == 0).any())
    for (lengths, has_values), total in zip(options, totals, strict=True):
        is_padded = any((length != weight).any() for length, weight in zip(lengths, weights, strict=True))
        if total == source.left and is_padded == zeros:
            return lengths, has_values
    lengths = padded if zeros else weights
    counts = np.unique(source.lines[source.taken :], return_counts=True)
    expected = np.concatenate(lengths) * (1 + paired)
    wrong = (
        line for line, count, wanted in zip(*counts, expected[expected > 0], strict=False) if count != wanted
    )
    raise Damaged(
        int(next(wrong, source.lines[-1])),
        "the lists do not have the lengths that the header announces. Mend this line, or the header.",
    )


def _side(
    weights: np.ndarray, lengths: np.ndarray, indices: np.ndarray, at: np.ndarray, others: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each entry's own list, its neighbour, its line, and which of the numbers are entries."""
    owners, used = np.repeat(np.arange(len(lengths)), lengths), indices != 0
    for index in np.flatnonzero((indices < 0) | (indices > others))[:1]:
        raise Damaged(int(at[index]), f"the index {indices[index]} must be from 1 to {others}.")
    for owner in np.flatnonzero(np.bincount(owners[used], minlength=len(weights)) != weights)[:1]:
        raise Damaged(
            int(at[owners == owner][0]), f"this list should have {weights[owner]} indices, counted from 1."
        )
    content.require_distinct(owners[used], indices[used] - 1, at[used])
    return owners[used], indices[used] - 1, at[used], used


def _agreed(sides: list, choices: list[list[np.ndarray]], shape: tuple[int, int], last_line: int) -> Matrix:
    """The matrix, which both halves of the file must describe."""
    (columns, rows, at, first_used), (other_rows, other_columns, other_at, second_used) = sides
    keys, other_keys = rows * shape[1] + columns, other_rows * shape[1] + other_columns
    order, other_order = np.argsort(keys), np.argsort(other_keys)
    if not np.array_equal(keys[order], other_keys[other_order]):
        strays = np.append(at[~np.isin(keys, other_keys)], other_at[~np.isin(other_keys, keys)])
        raise Damaged(int(strays[0]), "this list names an entry that the other half of the alist lacks.")
    for first, second in choices:
        values = first[first_used]
        if values.all() and np.array_equal(values[order], second[second_used][other_order]):
            return sparse.csr_array((values, (rows, columns)), shape=shape)
    raise Damaged(last_line, "the values by row and the values by column disagree, or one is 0.")


def _as_paulis(matrix: Matrix) -> list[Reading]:
    """1, 2 and 3 are X, Z and Y."""
    readings, meet = [], []
    for transpose, rows in ((False, matrix), (True, sparse.csr_array(matrix.T))):
        readings.append(Reading(BINARY, (as_paulis(rows),), {"transpose": transpose}))
        kinds = np.count_nonzero(np.bincount(rows.indices * 4 + rows.data))
        meet.append(kinds > np.count_nonzero(np.bincount(rows.indices)))
    # Turned over, any CSS code commutes, for no reason but that no qubit meets two different Paulis.
    return [
        Reading(r.field, r.parts, r.options, is_unlikely=any(meet) and not own)
        for r, own in zip(readings, meet, strict=True)
    ]


def written(matrix: Matrix, with_values: bool) -> str:
    """Columns first and padded, as MacKay writes them."""
    sides = [sparse.csr_array(matrix.T), matrix]
    for side in sides:
        side.sort_indices()
    weights = [gf2.row_weights(side) for side in sides]
    most = [max(1, int(each.max(initial=0))) for each in weights]
    lines = [list(matrix.shape[::-1]), most, *(each.tolist() for each in weights)]
    blocks = [(side, side.indices + 1, width) for side, width in zip(sides, most, strict=True)]
    blocks += [(side, side.data, width) for side, _, width in blocks[::-1]] * with_values
    for side, values, width in blocks:
        lists = (each.tolist() for each in np.split(values, side.indptr[1:-1]))
        lines += [each + [0] * (width - len(each)) for each in lists]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
