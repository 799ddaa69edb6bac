"""A shot's likeliest mechanisms in reduced echelon form, as the simplex method keeps them.

The solution is a set of basic columns. Every other column closes one cycle with them, and adding that cycle
gives another solution. ``changes`` holds what each cycle would add to the weight, 32 columns to a vector, so
a step costs a few passes over vectors and no elimination. The first rows are the bits of the logical class.

The changes are 16-bit and can wrap on a very long cycle. They only propose steps, whose weights are exact.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, lowest_bit, routine, without_lowest_bit
from qsim_codes.kernels.bp._lanes import apply_heralds
from qsim_codes.kernels.ensemble._arrays import MechanismTable, SearchLimits, Solutions

BLOCKS, _STRIDE, _ROWS, _LISTED = range(4)
COARSE_BITS = 2
"""Changes are in units of 4 times those of weights, so that cycles of hundreds of columns do not wrap."""
_SCORES = 4096
_NEVER = np.int16(2**15 - 1)


class CycleTableau(NamedTuple):
    """Column j is mechanism ``order[j]``. ``bits`` holds the rows, 32 columns to a word.

    Row r belongs to column ``basic[r]``, which is in the solution if ``is_set[r]``; flipping it adds
    ``gains[r]``. ``free`` marks the other columns. The rows of a cycle are listed when first needed, as
    ``listed[spans[j, 0] : spans[j, 1]]``. ``weights`` are the mechanisms' in this shot.
    """

    shape: np.ndarray
    bits: np.ndarray
    weights: np.ndarray
    order: np.ndarray
    basic: np.ndarray
    is_set: np.ndarray
    gains: np.ndarray
    free: np.ndarray
    changes: np.ndarray
    spans: np.ndarray
    listed: np.ndarray
    marks: np.ndarray
    row_scratch: np.ndarray
    scores: np.ndarray
    counts: np.ndarray


def new_tableau(mechanisms: MechanismTable, words: int) -> CycleTableau:
    """With room for this many words. A kernel that needs more stops."""
    columns = len(mechanisms.labels)
    rows, blocks = len(mechanisms.graph.checks.starts) + mechanisms.label_bits, columns // 32 + 1
    return CycleTableau(
        shape=np.zeros(4, np.int64),
        bits=np.zeros(words, np.uint32),
        weights=mechanisms.graph.priors.copy(),
        order=np.zeros(columns, np.uint32),
        basic=np.zeros(rows, np.int64),
        is_set=np.zeros(rows, np.uint8),
        gains=np.zeros(rows, np.int16),
        free=np.zeros(blocks, np.uint32),
        changes=v.vectors(blocks),
        spans=np.zeros((32 * blocks, 2), np.uint32),
        listed=np.zeros(64 * rows, np.uint32),
        marks=np.zeros(columns, np.bool_),
        row_scratch=np.zeros((3, rows), np.uint32),
        scores=np.zeros(columns, np.uint16),
        counts=np.zeros(_SCORES, np.int32),
    )


def enlarged_tableau(tableau: CycleTableau) -> CycleTableau:
    """With the room that a kernel lacked, and some to spare."""
    return tableau._replace(bits=np.zeros(tableau.shape[_ROWS] * tableau.shape[_STRIDE] * 3 // 2, np.uint32))


@routine
def start_shot(
    mechanisms: MechanismTable, tableau: CycleTableau, shot: np.ndarray, limits: SearchLimits
) -> int:
    """Set the shot's weights, and return the number of columns to start with."""
    graph, events = mechanisms.graph, 0
    if len(graph.herald_priors):
        for column in range(len(graph.priors)):
            tableau.weights[column] = graph.priors[column]
        apply_heralds(graph, shot, tableau.weights)
    for word in shot:
        while word:
            events, word = events + 1, without_lowest_bit(word)
    return min(limits.least_columns + limits.per_event * events, limits.most_columns)


@routine
def put_first(tableau: CycleTableau, placed: int, solutions: Solutions, index: int) -> int:
    """Put a solution's mechanisms next in the order, unless they are there. Returns how many then are."""
    for mechanism in solutions.columns[index, : solutions.sizes[index]]:
        if not tableau.marks[mechanism]:
            tableau.marks[mechanism], tableau.order[placed] = True, mechanism
            placed += 1
    return placed


@routine
def solve(
    mechanisms: MechanismTable,
    tableau: CycleTableau,
    shot: np.ndarray,
    beliefs: np.ndarray,
    placed: int,
    columns: int,
) -> bool:
    """Solve the shot on the ``placed`` mechanisms and then the likeliest, or say that there is no room.

    The columns are doubled until they explain the shot. What no mechanism explains is ignored.
    """
    for column in range(placed):
        tableau.marks[tableau.order[column]] = False
    while True:
        columns = min(max(columns, placed), len(tableau.order))
        _rank(mechanisms, tableau, beliefs, placed, columns)
        if not _fill(mechanisms, tableau, shot, columns):
            return False
        _eliminate(tableau, mechanisms.label_bits, columns)
        is_explained = True
        for row in range(mechanisms.label_bits, tableau.shape[_ROWS]):
            if tableau.is_set[row] and tableau.basic[row] < 0:
                tableau.is_set[row], is_explained = 0, False
        if is_explained or columns == len(tableau.order):
            _price(tableau, columns)
            return True
        columns *= 2


@routine
def _rank(
    mechanisms: MechanismTable, tableau: CycleTableau, beliefs: np.ndarray, placed: int, columns: int
) -> None:
    """A counting sort by the weight that the beliefs leave a mechanism, which stops at ``columns``."""
    scores, counts, parts = tableau.scores, tableau.counts, mechanisms.parts
    for mechanism in range(len(scores)):
        weight = (
            np.int32(tableau.weights[mechanism]) + beliefs[parts[mechanism, 0]] + beliefs[parts[mechanism, 1]]
        )
        scores[mechanism] = min(max((weight + _SCORES) >> 1, 0), _SCORES - 2)
    for column in range(placed):
        scores[tableau.order[column]] = _SCORES - 1
    best = np.uint16(_SCORES - 1)
    for mechanism in range(len(scores)):
        best = min(best, scores[mechanism])
    for score in range(np.uint64(best), np.uint64(_SCORES)):
        counts[score] = 0
    for score in scores:
        counts[score] += 1
    total, worst = placed, np.int64(best) - 1
    while total < columns:
        worst += 1
        counts[worst], total = total, total + counts[worst]
    for mechanism in range(len(scores)):
        score = scores[mechanism]
        if score <= worst and counts[score] < columns:
            tableau.order[counts[score]] = mechanism
            counts[score] += 1


@routine
def _fill(mechanisms: MechanismTable, tableau: CycleTableau, shot: np.ndarray, columns: int) -> bool:
    """Write the columns, with a row only for the checks that they or the shot touch."""
    graph, row_of, bits = mechanisms.graph, tableau.row_scratch[0], tableau.bits
    (starts, checks), rows = graph.checks_by_column, mechanisms.label_bits
    for row in range(len(row_of)):
        row_of[row], tableau.is_set[row], tableau.basic[row], tableau.gains[row] = 0, 0, -1, 0
    for word in range(len(shot)):
        events = shot[word]
        while events:
            check = graph.check_of_input[64 * word + lowest_bit(events)]
            if check >= 0:
                row_of[check], tableau.is_set[rows] = rows, 1
                rows += 1
            events = without_lowest_bit(events)
    for mechanism in tableau.order[:columns]:
        for check in checks[starts[mechanism] : starts[mechanism + 1]]:
            if not row_of[check]:
                row_of[check] = rows
                rows += 1
    blocks = (columns + 31) // 32
    stride = (blocks + 7) // 8 * 8 | 8  # An odd multiple of 8, so that a column spreads over the cache.
    tableau.shape[BLOCKS], tableau.shape[_STRIDE], tableau.shape[_ROWS] = blocks, stride, rows
    if rows * stride > len(bits):
        return False
    for word in range(rows * stride):
        bits[word] = 0
    for column in range(columns):
        mechanism, mask = tableau.order[column], np.uint32(1 << (column & 31))
        for check in checks[starts[mechanism] : starts[mechanism + 1]]:
            bits[np.uint64(row_of[check] * stride + (column >> 5))] |= mask
        label = mechanisms.labels[mechanism]
        while label:
            bits[np.uint64(lowest_bit(label) * stride + (column >> 5))] |= mask
            label = without_lowest_bit(label)
    return True


@routine
def _eliminate(tableau: CycleTableau, label_bits: int, columns: int) -> None:
    """Gauss-Jordan elimination, a block at a time, on a copy of the block's few nonzero words."""
    words, rows, hits = tableau.row_scratch[0], tableau.row_scratch[1], tableau.row_scratch[2]
    stride = tableau.shape[_STRIDE]
    for block in range(tableau.shape[BLOCKS]):
        count = unpivoted = 0
        for row in range(tableau.shape[_ROWS]):
            word = tableau.bits[np.uint64(row * stride + block)]
            words[np.uint64(count)], rows[np.uint64(count)] = word, row
            count += word != 0
        for index in range(count):
            if rows[index] >= label_bits and tableau.basic[rows[index]] < 0:
                _swap(words, rows, index, unpivoted)
                unpivoted += 1
        free = (1 << min(32, columns - 32 * block)) - 1
        while True:
            available = np.uint32(0)
            for index in range(unpivoted):
                available = np.uint32(available | words[index])
            if not available:
                break
            place, index = lowest_bit(available), 0
            while not words[index] >> place & 1:
                index += 1
            unpivoted -= 1
            _swap(words, rows, index, unpivoted)
            word, row, found = words[unpivoted], np.int64(rows[unpivoted]), 0
            words[unpivoted] = 0
            for index in range(count):
                hits[np.uint64(found)] = index
                found += words[index] >> place & 1
            for hit in hits[:found]:
                words[hit] ^= word
                tableau.is_set[rows[hit]] ^= tableau.is_set[row]
                _add_row(tableau, np.int64(rows[hit]), row, block)
            words[unpivoted], tableau.basic[row] = word, 32 * block + place
            free &= ~(1 << place)
        tableau.free[block] = free


@helper
def _swap(words: np.ndarray, rows: np.ndarray, first: int, second: int) -> None:
    words[first], words[second] = words[second], words[first]
    rows[first], rows[second] = rows[second], rows[first]


@helper
def _add_row(tableau: CycleTableau, target: int, source: int, first_block: int) -> None:
    stride = tableau.shape[_STRIDE]
    for block in range(first_block & ~7, tableau.shape[BLOCKS], 8):
        v.xor_eight_words(tableau.bits, target * stride + block, source * stride + block)


@routine
def _price(tableau: CycleTableau, columns: int) -> None:
    for column in range(32 * tableau.shape[BLOCKS]):
        tableau.changes[column >> 5, column & 31] = _cost(tableau, column) if column < columns else 0
    for row in range(tableau.shape[_ROWS]):
        if tableau.basic[row] >= 0:
            cost = _cost(tableau, tableau.basic[row])
            tableau.gains[row] = -cost if tableau.is_set[row] else cost
            _charge(tableau, tableau.changes, row, tableau.gains[row])
    _forget_cycles(tableau)


@helper
def _cost(tableau: CycleTableau, column: int) -> int:
    return (np.int64(tableau.weights[tableau.order[column]]) + (1 << COARSE_BITS - 1)) >> COARSE_BITS  # type: ignore[return-value]


@helper
def _charge(tableau: CycleTableau, changes: np.ndarray, row: int, amount: int) -> None:
    """Add to the change of every column whose cycle holds this row."""
    first, added, zero = np.uint64(row * tableau.shape[_STRIDE]), v.splat(amount), v.splat(0)
    for block in range(tableau.shape[BLOCKS]):
        due = v.select(tableau.bits[first + np.uint64(block)], added, zero)
        v.store(changes, block, v.wrapping_add(v.load(changes, block), due))


@helper
def _forget_cycles(tableau: CycleTableau) -> None:
    tableau.shape[_LISTED] = 0
    for column in range(32 * tableau.shape[BLOCKS]):
        tableau.spans[column, 1] = 0


@routine
def list_cycle(tableau: CycleTableau, column: int) -> tuple[int, int]:
    """Where ``listed`` has the rows of a column's cycle. They stay there until the next call."""
    if not tableau.spans[column, 1]:
        if tableau.shape[_LISTED] + tableau.shape[_ROWS] >= len(tableau.listed):
            _forget_cycles(tableau)
        end, word, place = np.uint64(tableau.shape[_LISTED]), np.uint64(column >> 5), np.uint32(column & 31)
        tableau.spans[column, 0], stride = end, np.uint64(tableau.shape[_STRIDE])
        for row in range(tableau.shape[_ROWS]):
            tableau.listed[end] = row
            end += np.uint64(tableau.bits[word] >> place & 1)
            word += stride
        tableau.spans[column, 1] = tableau.shape[_LISTED] = end
    return tableau.spans[column, 0], tableau.spans[column, 1]


@routine
def flip(tableau: CycleTableau, column: int, changes: np.ndarray, repricing: bool) -> int:
    """Add a column's cycle to the solution, and return what that adds to the weight if the column was out."""
    added, (first, stop) = _cost(tableau, column), list_cycle(tableau, column)
    for row in tableau.listed[first:stop]:
        gain = tableau.gains[row]
        tableau.is_set[row], tableau.gains[row] = tableau.is_set[row] ^ 1, -gain
        added += gain
        if repricing and gain:
            _charge(tableau, changes, row, -2 * gain)
    return added


@routine
def commit(tableau: CycleTableau, chain: np.ndarray) -> None:
    """Add these columns' cycles for good, and exchange each for a basic column that is out."""
    for column in chain:
        flip(tableau, column, tableau.changes, np.bool_(True))
    for column in chain:
        first, stop = list_cycle(tableau, column)
        rows, leaving, pivot = tableau.listed[first:stop], -1, -1
        for row in rows:
            if not tableau.is_set[row] and tableau.basic[row] > leaving:
                leaving, pivot = tableau.basic[row], np.int64(row)
        if pivot < 0:  # The solution holds the whole cycle, and is lighter without it.
            flip(tableau, column, tableau.changes, np.bool_(True))
            continue
        for row in rows:
            _charge(tableau, tableau.changes, row, -tableau.gains[row])
        tableau.basic[pivot], tableau.is_set[pivot], tableau.gains[pivot] = column, 1, -_cost(tableau, column)
        tableau.free[column >> 5] &= ~(1 << (column & 31))
        tableau.free[leaving >> 5] |= 1 << (leaving & 31)
        for row in rows:
            if row != pivot:
                _add_row(tableau, np.int64(row), pivot, 0)
            _charge(tableau, tableau.changes, row, tableau.gains[row])
        for block in range(tableau.shape[BLOCKS]):
            altered = row_word(tableau, pivot, block)
            while altered:
                tableau.spans[32 * block + lowest_bit(altered), 1] = 0
                altered = without_lowest_bit(altered)


@helper
def row_word(tableau: CycleTableau, row: int, block: int) -> np.uint32:
    return tableau.bits[np.uint64(row * tableau.shape[_STRIDE] + block)]


@routine
def cheapest(changes: np.ndarray, allowed: np.ndarray) -> int:
    """The first allowed column with the least change, or -1."""
    never = least = v.splat(_NEVER)
    for block in range(len(allowed)):
        least = v.minimum(least, v.select(allowed[block], v.load(changes, block), never))
    target = v.splat(v.least_lane(least))
    for block in range(len(allowed)):
        found = v.equal_lanes(v.load(changes, block), target) & allowed[block]
        if found:
            return 32 * block + lowest_bit(found)
    return -1


@helper
def logical_class(tableau: CycleTableau, label_bits: int) -> int:
    label = 0
    for row in range(label_bits):
        label |= np.int64(tableau.is_set[row]) << row
    return label


@routine
def write_solution(
    tableau: CycleTableau, label_bits: int, chain: np.ndarray, solutions: Solutions, index: int
) -> None:
    """Store the solution that adding the chain's cycles would give."""
    chosen, size, weight = solutions.columns[index], 0, 0
    for column in chain:
        flip(tableau, column, tableau.changes, np.bool_(False))
        chosen[size], size = tableau.order[column], size + 1
    for row in range(label_bits, tableau.shape[_ROWS]):
        if tableau.is_set[row]:
            chosen[size], size = tableau.order[tableau.basic[row]], size + 1
    for mechanism in chosen[:size]:
        weight += tableau.weights[mechanism]
    solutions.sizes[index], solutions.weights[index] = size, weight
    solutions.labels[index] = logical_class(tableau, label_bits)
    for column in chain:
        flip(tableau, column, tableau.changes, np.bool_(False))
