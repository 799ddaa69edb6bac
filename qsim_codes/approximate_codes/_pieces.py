"""Robust sharing of a key that is too long for one polynomial."""

import numpy as np

from qsim_codes.approximate_codes._layout import smallest_layout
from qsim_codes.approximate_codes._sharing import LONGEST_SECRET, RobustSharing

_SHORTEST_PIECE = 64


class SharingInPieces:
    """Equal pieces of the secret are shared independently. The methods are those of ``RobustSharing``.

    It takes the fewest pieces that fit, and doubles their number while they are too long to decode.
    """

    def __init__(self, shares: int, threshold: int, secret_bits: int, failure_bits: int) -> None:
        def settings(pieces: int) -> tuple[int, int, int, int]:
            return shares, threshold, -(-secret_bits // pieces), failure_bits + (pieces - 1).bit_length()

        pieces = -(-secret_bits // LONGEST_SECRET)
        while secret_bits >= 2 * pieces * _SHORTEST_PIECE and not smallest_layout(*settings(pieces)):
            pieces *= 2
        self._each, self._pieces, self._secret_bits = RobustSharing(*settings(pieces)), pieces, secret_bits
        self.share_bits = pieces * self._each.share_bits
        self.failure_bound = pieces * self._each.failure_bound

    def share(self, secrets: np.ndarray, random: np.random.Generator) -> np.ndarray:
        size = self._each.secret_bits
        padded = np.pad(secrets, ((0, 0), (0, self._pieces * size - self._secret_bits)))
        return self._joined(self._each.share(padded.reshape(-1, size), random))

    def reconstruct(self, shares: np.ndarray, erased: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        each, shots = self._each, len(shares)
        by_piece = shares.reshape(shots, each.shares, self._pieces, each.share_bits).swapaxes(1, 2)
        secrets, ok = each.reconstruct(
            by_piece.reshape(-1, each.shares, each.share_bits),
            None if erased is None else erased.repeat(self._pieces, axis=0),
        )
        whole = secrets.reshape(shots, self._pieces * each.secret_bits)[:, : self._secret_bits]
        return whole, ok.reshape(shots, self._pieces).all(axis=1)

    def forgery(self, hit: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return self._joined(self._each.forgery(hit.repeat(self._pieces, axis=0), random))

    def _joined(self, shares: np.ndarray) -> np.ndarray:
        by_shot = shares.reshape(-1, self._pieces, *shares.shape[1:]).swapaxes(1, 2)
        return by_shot.reshape(-1, self._each.shares, self.share_bits)
