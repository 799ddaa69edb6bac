"""A purity test in every inner block, under one outer code (Bergamaschi, Golowich and Gunn, Theorem 7.1)."""

import numpy as np
from scipy import sparse, stats

from qsim_codes.algebra import _linear as linear
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import DigitMaps
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.list_decoding._ael import Spread


class BlockTests:
    """It serves as one ``PurityTest`` on all the blocks' qudits, whose key is the blocks' keys in turn.

    Its checks are each block's, and then the outer code's. Inner lists go up to ``inner_radius``, and the
    failure bound needs the outer decoder to find ``outer_radius`` wrong blocks.
    """

    def __init__(self, each: PurityTest, outer: StabilizerCode, inner_radius: int, outer_radius: int) -> None:
        self.outer_radius = outer_radius
        self.each, self._source, self.inner_radius = each, outer, inner_radius
        self.key_digits, self.message = outer.n * each.key_digits, outer.num_logical_qudits
        self.checks = outer.n * each.checks + len(outer.check_types) * outer.check_digits
        self._blocks, self.on_outer = outer.n, DigitMaps(outer)

    @property
    def outer(self) -> StabilizerCode:
        return self._source.expanded

    def measure(self, keys: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shots, each = len(errors), self.each
        by_block = errors.reshape(shots, 2, self._blocks, each.qudits).swapaxes(1, 2)
        tests, actions = each.measure(
            keys.reshape(-1, each.key_digits), by_block.reshape(-1, 2 * each.qudits)
        )
        on_outer = self.side_by_side(actions)
        syndromes, message = self.on_outer.syndromes(on_outer), self.on_outer.actions(on_outer)
        return np.hstack([tests.reshape(shots, self._blocks * each.checks), syndromes]), message

    def side_by_side(self, actions: np.ndarray) -> np.ndarray:
        """Rows (x | z) for each block of each shot, as errors on the outer code."""
        return Blocks.as_outer(actions.reshape(-1, self._blocks, 2 * self.each.message))

    def operators(self, key: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        by_block = [self.each.operators(digits) for digits in key.reshape(self._blocks, -1)]
        checks, x, z = (_block_diagonal(rows) for rows in zip(*by_block, strict=True))
        outer_checks, logical_x, logical_z = (
            linear.product(self.outer.field, rows, np.vstack([x, z]))
            for rows in (self.outer.stabilizers, *self.outer.operators.logicals)
        )
        return np.vstack([checks, outer_checks]), logical_x, logical_z


def _block_diagonal(operators: tuple[np.ndarray, ...]) -> np.ndarray:
    halves = zip(*(np.split(rows, 2, axis=1) for rows in operators), strict=True)
    return np.hstack([linear.dense(sparse.block_diag(half)) for half in halves])


def failure_probability(
    spread: Spread,
    radius: int,
    inner_radius: int,
    false_accept: float,
    distance: int,
    correctable: int | None = None,
) -> float:
    """Bounds the probability that an adversary on ``radius`` symbols defeats an outer code's distance.

    A block that is hit more than its list allows may be wrong. Any other is right, unless a second entry
    passes its test, with probability ``false_accept``; then it is erased. The outer decoder handles e wrong
    and f erased blocks if 2e + f is below the distance, and e is at most any ``correctable``.
    """
    wrong = spread.spoiled(radius, inner_radius + 1)
    if correctable is not None and wrong > correctable:
        return 1.0
    return float(stats.binom.sf(distance - 2 * wrong - 1, spread.blocks - wrong, min(1.0, false_accept)))
