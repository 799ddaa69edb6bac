"""Ordered-statistics decoding on packed bits.

The check matrix is never copied or permuted. Only the row operations are kept, as the image of each
unit vector, so a sparse column is reduced by adding a few images, and only when it is needed.
"""

import numpy as np

from qsim_codes.kernels._compile import bit, helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels.bp._arrays import BpGraph, Rows, ShotBuffer
from qsim_codes.kernels.bp._lanes import apply_heralds


@kernel
def ordered_statistics(
    graph: BpGraph, order: int, batch: ShotBuffer, stuck: int, known_rank: np.ndarray
) -> None:
    """Solve a batch's first ``stuck`` stuck shots, each on its likeliest independent columns.

    With ``order`` above 0, the combination sweep also tries each other column, and each pair of the
    ``order`` likeliest others, and keeps the solution that has the least weight by the priors. The part of a
    syndrome that no columns explain is ignored. ``known_rank`` holds the checks' rank once a shot has
    found it, and -1 before.
    """
    shots, predictions, posteriors = batch.shots, batch.predictions, batch.stuck_posteriors
    checks, columns = len(graph.checks.starts) - 1, len(graph.priors)
    words = (checks + 63) // 64
    images = np.empty((checks, words), np.uint64)
    vectors = np.empty((4 + min(order, columns), words), np.uint64)
    syndrome, unpivoted, reduced, helpful, leading = (
        vectors[0],
        vectors[1],
        vectors[2],
        vectors[3],
        vectors[4:],
    )
    ranking, spare = np.empty(columns, np.uint32), np.empty(columns, np.uint32)
    counts = np.empty((2, 256), np.uint32)
    pivot_rows, column_of_row = np.empty(checks, np.uint32), np.empty(checks, np.uint32)
    weights, gains = np.empty(columns, np.int16), np.empty(64 * words, np.int64)
    for index in range(stuck):
        shot = batch.stuck_shots[index]
        _rank(posteriors[index], ranking, spare, counts)
        _start(graph, shots[shot], images, syndrome, unpivoted)
        rank = others = 0
        for column in ranking:
            if order == 0 and _first_common(syndrome, unpivoted) < 0:
                break  # Later pivots would all stay unset.
            row = -1
            if rank != known_rank[0]:
                _reduce(graph.checks_by_column, column, images, reduced)
                row = _first_common(reduced, unpivoted)
            if row < 0:
                spare[others] = column
                others += 1
            else:
                pivot_rows[rank], column_of_row[row] = row, column
                rank += 1
                unpivoted[row >> 6] ^= bit(row)
                _clear_column(row, reduced, images, pivot_rows[:rank], syndrome)
        if order:
            known_rank[0] = rank
            for word in range(words):
                helpful[word] = 0
            for column in range(columns):
                weights[column] = graph.priors[column]
            apply_heralds(graph, shots[shot], weights)
            for row in pivot_rows[:rank]:
                weight = weights[column_of_row[row]]
                gains[row] = -weight if syndrome[row >> 6] & bit(row) else weight
                if gains[row] < 0:
                    helpful[row >> 6] |= bit(row)
            for column in _best_combination(
                graph, spare[:others], images, weights, gains, helpful, reduced, leading
            ):
                if column >= 0:
                    _reduce(graph.checks_by_column, column, images, reduced)
                    _add(syndrome, reduced)
                    flip_entries(graph.outputs_by_column, column, predictions[shot])
        for row in pivot_rows[:rank]:
            if syndrome[row >> 6] & bit(row):
                flip_entries(graph.outputs_by_column, column_of_row[row], predictions[shot])


@helper
def _rank(posteriors: np.ndarray, ranking: np.ndarray, spare: np.ndarray, counts: np.ndarray) -> None:
    """A stable radix sort of the columns, likeliest error first."""
    for digit in range(256):
        counts[0, digit] = counts[1, digit] = 0
    for posterior in posteriors:
        counts[0, np.uint8(posterior)] += 1
        counts[1, np.uint8((posterior >> 8) + 128)] += 1
    low = high = 0
    for digit in range(256):
        counts[0, digit], low = low, low + counts[0, digit]
        counts[1, digit], high = high, high + counts[1, digit]
    for column in range(len(posteriors)):
        place = np.uint8(posteriors[column])
        spare[counts[0, place]] = column
        counts[0, place] += 1
    for column in spare:
        place = np.uint8((posteriors[column] >> 8) + 128)
        ranking[counts[1, place]] = column
        counts[1, place] += 1


@helper
def _start(
    graph: BpGraph, shot: np.ndarray, images: np.ndarray, syndrome: np.ndarray, unpivoted: np.ndarray
) -> None:
    for word in range(len(syndrome)):
        syndrome[word], unpivoted[word] = 0, ~np.uint64(0)
    for row in range(len(images)):
        for word in range(len(syndrome)):
            images[row, word] = 0
        images[row, row >> 6] = bit(row)
    for word in range(len(shot)):
        bits = shot[word]
        while bits:
            check = graph.check_of_input[64 * word + lowest_bit(bits)]
            if check >= 0:
                syndrome[check >> 6] |= bit(check)
            bits = without_lowest_bit(bits)


@helper
def _add(target: np.ndarray, source: np.ndarray) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@helper
def _first_common(first: np.ndarray, second: np.ndarray) -> int:
    for word in range(len(first)):
        if first[word] & second[word]:
            return 64 * word + lowest_bit(first[word] & second[word])
    return -1


@helper
def _reduce(by_column: Rows, column: int, images: np.ndarray, reduced: np.ndarray) -> None:
    first, stop = np.uint64(by_column.starts[column]), np.uint64(by_column.starts[column + 1])
    if len(reduced) > 4:  # Long rows add as vectors; short ones are quicker in a register.
        for word in range(len(reduced)):
            reduced[word] = 0
        for edge in range(first, stop):
            _add(reduced, images[by_column.entries[edge]])
        return
    for word in range(len(reduced)):
        total = np.uint64(0)
        for edge in range(first, stop):
            total ^= images[by_column.entries[edge], word]
        reduced[word] = total


@helper
def _clear_column(
    row: int, reduced: np.ndarray, images: np.ndarray, pivot_rows: np.ndarray, syndrome: np.ndarray
) -> None:
    """Add ``row`` to the other rows of ``reduced``. Only a pivot row's image can hold that row."""
    word, mask = np.uint64(row >> 6), bit(row)
    reduced[word] ^= mask
    for pivot_row in pivot_rows:
        if images[pivot_row, word] & mask:
            _add(images[pivot_row], reduced)
    if syndrome[word] & mask:
        _add(syndrome, reduced)


@helper
def _gain(word: int, bits: np.uint64, gains: np.ndarray) -> int:
    total = 0
    while bits:
        total += gains[np.uint64(64 * word + lowest_bit(bits))]
        bits = without_lowest_bit(bits)
    return total


@helper
def _best_combination(
    graph: BpGraph,
    others: np.ndarray,
    images: np.ndarray,
    weights: np.ndarray,
    gains: np.ndarray,
    helpful: np.ndarray,
    reduced: np.ndarray,
    leading: np.ndarray,
) -> tuple[int, int]:
    """Up to two of the ``others`` that lighten the solution most; -1 stands for none."""
    best, chosen = 0, (-1, -1)
    for index in range(len(others)):
        target = leading[index] if index < len(leading) else reduced
        _reduce(graph.checks_by_column, others[index], images, target)
        change = np.int64(weights[others[index]])
        for word in range(len(target)):
            change += _gain(word, target[word] & helpful[word], gains)
        for word in range(len(target)):
            if change >= best:
                break  # The remaining rows only add weight.
            change += _gain(word, target[word] & ~helpful[word], gains)
        if change < best:
            best, chosen = change, (np.int64(others[index]), -1)
    paired = min(len(leading), len(others))
    for first in range(paired):
        for second in range(first + 1, paired):
            change = np.int64(weights[others[first]]) + weights[others[second]]
            for word in range(len(reduced)):
                change += _gain(word, leading[first, word] ^ leading[second, word], gains)
            if change < best:
                best, chosen = change, (np.int64(others[first]), np.int64(others[second]))
    return chosen


@helper
def flip_entries(by_column: Rows, column: int, prediction: np.ndarray) -> None:
    """Add a column's entries to a row of packed bytes."""
    for edge in range(by_column.starts[column], by_column.starts[column + 1]):
        output = by_column.entries[edge]
        prediction[output >> 3] ^= 1 << (output & 7)
