"""The linear-programming bounds: of Shor, Laflamme and Rains, and of Sarvepalli and others for CSS codes."""

from functools import partial

import numpy as np

from qsim_codes.codes.bounds._certificates import Undecided
from qsim_codes.codes.bounds._closed_forms import krawtchouk, units
from qsim_codes.codes.bounds._simplex import Tableau, with_enough_bits

# The linear-programming bound (Shor and Laflamme; Rains's shadow for qubits; Ketkar et al. for any q).


def enumerator_forms(n: int, k: int, q: int) -> np.ndarray:
    """A_1..A_n, then B_j - A_j and for qubits the shadow S_j, for j = 0..n, in terms of A with A_0 = 1."""
    identity, transform = np.eye(n + 1, dtype=object), krawtchouk(n, q * q)
    blocks = [identity[1:], transform - q ** (n - k) * identity]
    if q == 2:
        blocks.append(transform * np.array([(-1) ** j for j in range(n + 1)], object))
    return np.vstack(blocks)


def vanishing(n: int, k: int, d: int, pure: bool) -> list[int]:
    """The forms that are zero for a code of distance d. With k = 0, B is A, and the code is pure."""
    low_weight_stabilizers = range(d - 1) if pure or k == 0 else ()
    return [*low_weight_stabilizers, *range(n, n + (d if k else n + 1))]


def starting_bits(n: int, q: int) -> int:
    """Nearly always enough: the scaled entries span a factor of about q^n."""
    return 64 + 3 * (q**n).bit_length() // 2


def lp_bound(n: int, k: int, q: int, pure: bool, reached: int) -> int:
    """The d with an exact solution, where d + 1 has an exact refutation. A code has distance ``reached``."""
    forms = enumerator_forms(n, k, q)

    def attempt(bits: int) -> int:
        d = reached
        allowed = Tableau(forms, units(n, q * q), bits).with_zeros(vanishing(n, k, d, pure))
        while allowed.feasible and d <= n:
            tighter = allowed.with_zeros(vanishing(n, k, d + 1, pure))
            if not tighter.feasible:
                allowed.proof()
                tighter.proof()
                return d
            allowed, d = tighter, d + 1
        raise Undecided

    return with_enough_bits(attempt, starting_bits(n, q))


# The linear-programming bound on asymmetric CSS codes (Sarvepalli, Klappenecker and Roetteler).
#
# A_j counts the X stabilizers of weight j, and L_j the X operators that are logical. The two Z distributions
# follow by MacWilliams. The number r of X checks enters one equation alone, sum(A) = q^r, so one program
# serves for every r.


class CSSProgram:
    """The program for [[n, k]] codes over GF(q), with k >= 1."""

    def __init__(self, n: int, k: int, q: int, pure: bool) -> None:
        self._n, self._q, self._pure = n, q, pure
        transform = krawtchouk(n, q)
        # Blocks that start at rows 0, n, 2n and 3n + 1, and the number of X stabilizers.
        self._forms = np.vstack(
            [
                np.eye(2 * n + 1, dtype=object)[1:],  # X stabilizers and X logicals, from weight 1
                np.hstack([transform, transform[:, 1:]]),  # Z stabilizers, from weight 0
                np.hstack([(q**k - 1) * transform, -transform[:, 1:]]),  # Z logicals, from weight 0
                np.array([1] * (n + 1) + [0] * n, object),
            ]
        )
        scale = units(n, q)
        self._units = scale + [unit + (q**k).bit_length() // 2 for unit in scale]

    def bound(self, d_x: int, guess: int) -> int:
        """The largest d_z that the program allows, or 0. A guess just under it saves time."""
        for first in [*range(guess, 1, -2), 1]:
            d_z = with_enough_bits(partial(self._climb, d_x, first), starting_bits(self._n, self._q))
            if d_z >= first:
                return d_z
        return 0

    def _climb(self, d_x: int, first: int, bits: int) -> int:
        """The largest d_z allowed, or first - 1 if that is under ``first``."""
        ladder = [Tableau(self._forms, self._units, bits).with_zeros(self._vanishing(d_x, first))]
        while ladder[-1].feasible:
            if first + len(ladder) > self._n + 1:
                raise Undecided
            ladder.append(ladder[-1].with_zeros(self._vanishing(d_x, first + len(ladder))))
        ladder.pop().proof()
        while ladder and not self._allows_whole_checks(ladder[-1]):
            ladder.pop()
        return first + len(ladder) - 1

    def _vanishing(self, d_x: int, d_z: int) -> list[int]:
        n = self._n
        stabilizers = [*range(d_x - 1), *range(2 * n + 1, 2 * n + d_z)] if self._pure else []
        return [*stabilizers, *range(n, n + d_x - 1), *range(3 * n + 1, 3 * n + 1 + d_z)]

    def _allows_whole_checks(self, relaxed: Tableau) -> bool:
        """The values of sum(A) form an interval, so only the powers of q next to one of them need trying."""
        point = relaxed.proof()
        size, power = self._forms[-1] @ point // point[0], 1
        while power * self._q <= size:
            power *= self._q
        for value in (power, power * self._q):
            whole = relaxed.with_value(len(self._forms) - 1, value)
            whole.proof()
            if whole.feasible:
                return True
        return False
