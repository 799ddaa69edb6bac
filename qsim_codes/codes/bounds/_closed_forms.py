"""The bounds that are one inequality each, and the CSS codes that meet the asymmetric Singleton bound."""

import functools
import itertools
from bisect import bisect_left, bisect_right

import numpy as np


def spheres(n: int, alphabet: int) -> list[int]:
    """How many words have each weight from 0 to n."""
    counts = [1]
    for weight in range(n):
        counts.append(counts[-1] * (n - weight) * (alphabet - 1) // (weight + 1))
    return counts


@functools.lru_cache(maxsize=2)
def balls(n: int, alphabet: int) -> tuple[int, ...]:
    """How many words have at most each weight. Entry d - 1 counts those that distance d must detect."""
    return tuple(itertools.accumulate(spheres(n, alphabet)))


def krawtchouk(n: int, alphabet: int) -> np.ndarray:
    """The matrix that takes a code's weight distribution to its dual's, times the code's size."""
    matrix = np.ones((n + 1, n + 1), object)
    matrix[:, 0] = spheres(n, alphabet)
    for i, j in itertools.product(range(1, n + 1), repeat=2):
        matrix[j, i] = matrix[j, i - 1] - matrix[j - 1, i - 1] - (alphabet - 1) * matrix[j - 1, i]
    return matrix


def units(n: int, alphabet: int) -> list[int]:
    """Powers of two, for weights 1 to n, in which the Krawtchouk matrix is nearly orthogonal."""
    return [count.bit_length() // 2 for count in spheres(n, alphabet)[1:]]


def singleton(n: int, k: int) -> int:
    return (n - k) // 2 + 1


def hamming(n: int, k: int, q: int) -> int:
    """If the errors up to weight t fit into the syndromes, and no more do, then d <= 2t + 2."""
    return 2 * bisect_right(balls(n, q * q), q ** (n - k))


def gilbert_varshamov(n: int, k: int, q: int) -> int:
    """A distance that some pure code reaches. A pure code's subcodes are pure, and no worse."""
    larger = max(k, 2)
    larger += (n - larger) % 2
    return max(_feng_ma(n, larger, q) if larger < n else 1, _by_counting(n, k, q))


def _feng_ma(n: int, k: int, q: int) -> int:
    """Feng and Ma's inequality, times q^2 - 1. It needs n > k >= 2 and n - k even."""
    return bisect_left(balls(n, q * q), q ** (n - k + 2))


def _by_counting(n: int, k: int, q: int) -> int:
    """A random code's normalizer holds under one low-weight error on average, up to scalar multiples."""
    return _distance(balls(n, q * q), (q ** (2 * n) - 1) * (q - 1), q ** (n + k) - 1)


def css_gilbert_varshamov(n: int, k: int, q: int, d_x: int, pure: bool) -> int:
    """The d_z that some CSS code reaches, or 0: Matsumoto's bound, at the best number of X checks."""
    volumes, best = balls(n, q), 0
    for checks in range(n - k + 1):
        x_words, z_words = q ** (checks + k), q ** (n - checks)
        # A low-weight stabilizer does no harm, unless the code must be pure.
        x_harmful = x_words - (1 if pure else q**checks)
        z_harmful = z_words - (1 if pure else q ** (n - k - checks))
        room = q**n - 1 - x_harmful * (volumes[d_x - 1] - 1)
        if room <= 0:
            break
        best = max(best, _distance(volumes, room, z_harmful))
    return best


def stabilizer_gilbert_varshamov(n: int, k: int, q: int, d_x: int, pure: bool) -> int:
    """The d_z that some stabilizer code reaches, or 0. Errors with only an X or only a Z part count too."""
    volumes = balls(n, q)
    harmful = q ** (n + k) - (1 if pure else q ** (n - k))
    most_errors = (q ** (2 * n) - 2) // harmful + 1
    return bisect_right(volumes, most_errors // volumes[d_x - 1])


def _distance(volumes: tuple[int, ...], room: int, harmful: int) -> int:
    """The largest d with harmful * (volumes[d - 1] - 1) < room."""
    return bisect_right(volumes, (room - 1) // harmful + 1)


# Which pure CSS codes meet the asymmetric Singleton bound (Ezerman, Jitman, Kiah and Ling).


def mds_exists(n: int, k: int, d_x: int, d_z: int, q: int) -> bool:
    if d_x + d_z != n - k + 2:
        return False
    return k == n or any(_nested_mds_codes(n, d - 1, k, q) for d in (d_x, d_z) if 1 < d <= n)


def _nested_mds_codes(n: int, inner: int, k: int, q: int) -> bool:
    """The theorem's list of [n, inner] MDS codes inside [n, inner + k] ones, which omits some duals."""
    even = q % 2 == 0
    if inner in (1, n - 1) and k in (0, n - inner):
        return True
    if inner == 1 and k == n - 2 and (q > 2 or n % 2 == 0):
        return True
    if q == 2:
        return False
    if n <= q:
        return True
    if n == q + 1:
        return k != 1 or (even and inner in (2, q - 2))
    hyperovals = {(1, 2), (1, q - 2), (3, 0), (3, q - 4), (3, q - 1), (q - 1, 0), (q - 1, 3)}
    return even and n == q + 2 and (inner, k) in hyperovals
