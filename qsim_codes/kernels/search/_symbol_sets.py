"""The ranks of sets of symbols, by elimination that is shared along a tree of the sets."""

import numpy as np

from qsim_codes.kernels._compile import kernel, lowest_bit
from qsim_codes.kernels.search._control import STOP, next_branch, stopped
from qsim_codes.kernels.search._digits import Form, add_multiple, digit, normalise


@kernel
def walk_symbol_sets(
    rows: np.ndarray,
    planes: int,
    span: int,
    limit: int,
    shared: int,
    form: Form,
    basis: np.ndarray,
    pivots: np.ndarray,
    ranks: np.ndarray,
    chosen: np.ndarray,
    census: np.ndarray,
    control: np.ndarray,
) -> int:
    """Seek at most ``limit`` symbols whose rows have a combination with no syndrome and a nonzero tag.

    A symbol has ``planes`` rows, each ``span`` words of syndrome and then a tag, which may be absent.
    Returns the number of symbols found, which are in ``chosen``. If ``census`` has rows, nothing is
    sought: the nonempty sets are counted in it by size and rank. Threads part ways at depth ``shared``.
    """
    symbols = len(rows) // planes
    depth, seen, ticket = 0, -1, -1
    chosen[0] = -1
    while depth >= 0 and not stopped(control):
        chosen[depth] += 1
        symbol = chosen[depth]
        if symbol + (1 if len(census) else limit - depth) > symbols:
            depth -= 1
            continue
        if depth <= shared:
            seen, ticket = next_branch(seen, ticket, control)
            if ticket != seen and depth == shared:
                continue
        rank = ranks[depth]
        for row in range(symbol * planes, (symbol + 1) * planes):
            for word in range(rows.shape[1]):
                basis[rank, word] = rows[row, word]
            for above in range(rank):
                value = digit(basis, rank, pivots[above], form)
                if value or form[0] == 2:  # For bits, adding nothing is quicker than a wrong guess.
                    add_multiple(basis[rank], basis[above], form[0] - value if value else 0, form)
            word = 0
            while word < rows.shape[1] and basis[rank, word] == 0:
                word += 1
            if word < span:
                pivots[rank] = 64 * word + lowest_bit(basis[rank, word]) // form[1] * form[1]
                normalise(basis, rank, pivots[rank], form)
                rank += 1
            elif len(census) == 0 and (word < rows.shape[1] or span == rows.shape[1]):
                control[STOP] = 1
                return depth + 1
        if len(census) and (depth > shared or ticket == seen):
            census[depth + 1, rank] += 1
        if depth + 1 < limit:
            depth += 1
            chosen[depth], ranks[depth] = symbol, rank
    return 0
