"""Every small set of symbols that all the blocks accept, by branch and bound."""

import numpy as np

from qsim_codes.kernels._compile import kernel


@kernel
def find_sets(
    touches: np.ndarray,
    start: np.ndarray,
    needs: np.ndarray,
    rivals: np.ndarray,
    fewest: int,
    radius: int,
    degree: int,
    parallel: int,
    found: np.ndarray,
) -> int:
    """Mark in the rows of ``found`` the sets of at most ``radius`` symbols, until it is full, and count them.

    ``touches[symbol, block]`` is a mask of a block's edges, and ``start`` those that every set has. A symbol
    has ``degree`` edges, and at most ``parallel`` into one block. ``needs[block, mask]`` is how many more
    edges a block needs to accept, and all must. ``rivals`` is another such table, which ``fewest`` must pass.
    """
    n, blocks = touches.shape
    later, masks = np.zeros((n + 1, blocks), np.int64), np.zeros((radius + 2, blocks), np.int64)
    for block in range(blocks):
        masks[0, block] = start[block]
        for symbol in range(n - 1, -1, -1):
            later[symbol, block] = later[symbol + 1, block] | touches[symbol, block]
    chosen, count, size, symbol = np.zeros(radius + 1, np.int64), 0, 0, 0
    is_new = True
    while size >= 0 and count < len(found):
        is_open, spare = symbol < n, radius - size
        if is_new:
            total = worst = passing = near = reachable = 0
            for block in range(blocks):
                need, rival = needs[block, masks[size, block]], rivals[block, masks[size, block]]
                total, worst = total + need, max(worst, need)
                passing, near = passing + (rival == 0), near + (rival <= 1)
                reachable += rival <= spare * parallel
            if total == 0 and passing >= fewest:
                for index in range(size):
                    found[count, chosen[index]] = True
                count += 1
            # Blocks that do not pass yet take an edge each, and two unless they are near.
            lacking = max(total, max(0, fewest - passing) + max(0, fewest - near))
            is_open &= spare > 0 and worst <= spare * parallel and lacking <= spare * degree
            is_open &= reachable >= fewest
        else:
            for block in range(blocks if is_open else 0):
                is_open &= needs[block, masks[size, block] | later[symbol, block]] == 0
        is_new = is_open
        if is_open:
            for block in range(blocks):
                masks[size + 1, block] = masks[size, block] | touches[symbol, block]
            chosen[size] = symbol
            size, symbol = size + 1, symbol + 1
        else:
            size -= 1
            symbol = chosen[size] + 1
    return count
