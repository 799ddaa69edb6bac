"""Robust secret sharing, after Cramer, Damgard, Doettling, Fehr and Spini (2015)."""

import bisect
import numbers
from typing import Annotated, Any

import numpy as np

from qsim_codes.algebra._field_matrices import as_array
from qsim_codes.algebra.fields._large_field import to_digits
from qsim_codes.approximate_codes._layout import MAX_POINTS, largest_dimension, smallest_layout
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._interpolation import Columns, extend
from qsim_codes.spec._arguments import Count, Range, checked

LONGEST_SECRET = 4096


class RobustSharing:
    """Shares of a secret, any ``threshold`` of which show nothing of it and may be corrupted at will.

    The secret, with a tag, gives the highest coefficients of a polynomial whose others are random, and
    a share is a run of its values. Reconstruction lists the polynomials near the shares, and keeps the
    one whose tag is right. It is made for simulation, and is no cryptographic library.

    >>> sharing = RobustSharing(shares=33, threshold=11, secret_bits=44)
    >>> shares = sharing.share(2024, np.random.default_rng(0))
    >>> shares[:11] ^= 1
    >>> sharing.share_bits, sharing.reconstruct(shares)
    (48, (2024, True))
    """

    def __init__(self, shares: int, threshold: int, secret_bits: int, failure_bits: int = 31) -> None:
        shares = checked(shares, Annotated[int, Range(1, MAX_POINTS)], "shares")
        threshold = checked(threshold, Count, "threshold")
        secret_bits = checked(secret_bits, Annotated[int, Range(1, LONGEST_SECRET)], "secret_bits")
        failure_bits = checked(failure_bits, Annotated[int, Range(1, 256)], "failure_bits")
        layout = smallest_layout(shares, threshold, secret_bits, failure_bits)
        if layout is None:
            raise _out_of_reach(shares, threshold, secret_bits, failure_bits)
        self._threshold, self._failure_bits = threshold, failure_bits
        self._decoder, self._list_bound, self._tag = layout

    @property
    def shares(self) -> int:
        return self._decoder.length

    @property
    def threshold(self) -> int:
        return self._threshold

    @property
    def secret_bits(self) -> int:
        return self._tag.secret_bits

    @property
    def share_bits(self) -> int:
        return self._decoder.m * self._decoder.field.m

    @property
    def failure_bound(self) -> float:
        """A proven limit on the probability that ``threshold`` bad shares keep the secret from coming back.

        The adversary may know the secret, and sees the shares that it corrupts, but no others.
        """
        return float(self._list_bound * self._tag.error)

    def share(self, secrets: Any, random: np.random.Generator) -> np.ndarray:
        """Bits (shots, shares, share_bits) for bits (shots, secret_bits). One int gives one set of shares."""
        if isinstance(secrets, numbers.Integral):
            if not 0 <= int(secrets) < 2**self.secret_bits:
                raise InputError(f"the secret must be from 0 to 2^{self.secret_bits} - 1. Raise secret_bits.")
            return self.share(to_digits(int(secrets), 2, self.secret_bits)[None], random)[0]
        secrets, field = _bits(secrets, "secrets", None, self.secret_bits), self._decoder.field
        padding = self._threshold * self.share_bits
        coins = _generator(random).integers(2, size=(len(secrets), self._tag.bits + padding), dtype=np.uint8)
        falling = np.zeros((len(secrets), self._decoder.dimension * field.m), np.uint8)
        falling[:, : self._tag.tagged_bits] = self._tag.attach(secrets, coins[:, : self._tag.bits])
        # These are the lowest coefficients, so they make as many values exactly uniform.
        falling[:, falling.shape[1] - padding :] = coins[:, self._tag.bits :]
        return self._as_shares(self._values(field.from_digits(falling)[:, ::-1]))

    def reconstruct(self, shares: Any, erased: Any = None) -> tuple[Any, Any]:
        """The secrets, and ``ok``: whether exactly one passed the tag. Where none did, the secret is zero.

        ``erased`` (shots, shares) marks shares that are known to be bad. One set of shares gives an int.
        """
        if as_array(shares, "shares").ndim == 2:
            shares = _bits(shares, "shares", self.shares, self.share_bits)[None]
            secrets, ok = self.reconstruct(
                shares, None if erased is None else [_bits(erased, "erased", self.shares)]
            )
            return sum(int(bit) << place for place, bit in enumerate(secrets[0])), bool(ok[0])
        shares = _bits(shares, "shares", None, self.shares, self.share_bits)
        shots, decoder = len(shares), self._decoder
        erased = (
            np.zeros(shares.shape[:2], np.uint8)
            if erased is None
            else _bits(erased, "erased", shots, self.shares)
        )
        words = decoder.field.from_digits(shares).reshape(shots, decoder.n)
        secrets, counts = np.zeros((shots, self.secret_bits), np.uint8), np.zeros(shots, np.int64)
        erasures = erased.sum(axis=1)
        for lost in np.unique(erasures).tolist():
            for radius in self._radii(lost):
                todo = np.flatnonzero((erasures == lost) & (counts == 0))
                owners, passed = self._candidates(words[todo], radius, erased[todo])
                owners = todo[owners]
                secrets[owners], counts[owners] = passed, 1
                counts[owners[(secrets[owners] != passed).any(axis=1)]] = 2
        secrets[counts != 1] = 0
        return secrets, counts == 1

    def forgery(self, hit: Any, random: np.random.Generator) -> np.ndarray:
        """An attack on the shares that ``hit`` (shots, shares) marks: bits to XOR onto all of them.

        They are the part on those shares of a random minimum-weight codeword that changes the secret. The
        rest of that codeword then explains the shares too, often better, and only the tag tells them apart.
        """
        if as_array(hit, "hit").ndim == 1:
            return self.forgery(_bits(hit, "hit", self.shares)[None], random)[0]
        hit, random = _bits(hit, "hit", None, self.shares), _generator(random)
        field, m, order = self._decoder.field, self._decoder.m, self._decoder.field.q - 1
        count, degree = divmod(self._decoder.dimension - 1, m)
        roots = np.argsort(hit + random.random(hit.shape), axis=1)[:, :count]
        # The codeword is this cofactor times the polynomial that vanishes on the shares in ``roots``.
        cofactors = random.integers(field.q, size=(len(hit), degree + 1))
        held = min(self.secret_bits, field.m)  # The bits of the secret in the leading coefficient.
        cofactors[:, -1] = cofactors[:, -1] >> held << held | random.integers(1, 2**held, len(hit))
        # With a primitive, a^i - a^j = a^i (1 + a^(j - i)), so one table of logarithms serves every share.
        runs = sum(np.roll(field.tables.zech.astype(np.int64), -step) for step in range(m))
        places = np.arange(self._decoder.n)
        logs = count * m * places + sum(
            np.take(runs, (root[:, None] * m - places) % order) for root in roots.T
        )
        np.put_along_axis(hit, roots, 0, axis=1)
        return self._as_shares(field.multiply(self._values(cofactors), field.exp(logs))) * hit[:, :, None]

    def _radii(self, lost: int) -> list[int]:
        """First the radius that the bound covers. If that finds nothing, all that the erasures leave."""
        decoder, covered = self._decoder, max(self._threshold - lost, 0)
        reached = [
            radius
            for radius in range(covered, self._threshold + 1)
            if largest_dimension(self.shares - lost, radius, decoder.m) >= decoder.dimension
        ]
        return sorted({covered, *reached[-1:]})

    def _candidates(
        self, words: np.ndarray, radius: int, erased: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The secrets within the radius whose tags are right, after the words that they belong to."""
        decoder, size = self._decoder, self._decoder.dimension
        # A list lies in a space of fewer than m dimensions, so this limit never cuts it.
        owners, codewords, _ = decoder.decode(words, radius, erased, limit=decoder.field.q**decoder.m)
        known = Columns.at(decoder.points[:size])
        coefficients = extend(decoder.field, codewords[:, :size], known, Columns.at(0, size))
        rows = decoder.field.digits(coefficients[:, ::-1])[:, : self._tag.tagged_bits]
        passes = self._tag.passes(rows)
        return owners[passes], rows[passes, : self.secret_bits]

    def _values(self, coefficients: np.ndarray) -> np.ndarray:
        known = Columns.at(0, coefficients.shape[1])
        return extend(self._decoder.field, coefficients, known, Columns.at(self._decoder.points))

    def _as_shares(self, words: np.ndarray) -> np.ndarray:
        return self._decoder.field.digits(words).astype(np.uint8).reshape(-1, self.shares, self.share_bits)

    def __repr__(self) -> str:
        return (
            f"RobustSharing(shares={self.shares}, threshold={self._threshold}, "
            f"secret_bits={self.secret_bits}, failure_bits={self._failure_bits})"
        )


def _out_of_reach(shares: int, threshold: int, secret_bits: int, failure_bits: int) -> InputError:
    cause = (
        f"no scheme survives {threshold} bad shares of {shares}: the good ones must be the majority"
        if 2 * threshold >= shares
        else f"surviving {threshold} bad shares of {shares} needs a longer code than can be decoded"
    )
    below = range(min(threshold, (shares + 1) // 2))
    works = bisect.bisect(
        below, False, key=lambda t: not smallest_layout(shares, t, secret_bits, failure_bits)
    )
    return InputError(f"{cause}. The largest threshold that works is {works - 1}.")


def _bits(value: Any, name: str, *shape: int | None) -> np.ndarray:
    """A copy as uint8. None stands for any number of shots."""
    array = as_array(value, name)
    if array.ndim != len(shape) or any(
        want not in (None, size) for want, size in zip(shape, array.shape, strict=True)
    ):
        wanted = ", ".join("shots" if size is None else str(size) for size in shape)
        raise InputError(f"{name} must have the shape ({wanted}), not {array.shape}.")
    if not ((array == 0) | (array == 1)).all():
        raise InputError(f"{name} must hold only zeros and ones, one bit an entry.")
    return array.astype(np.uint8)


def _generator(random: Any) -> np.random.Generator:
    if not isinstance(random, np.random.Generator):
        raise InputError("random must be a numpy Generator, such as numpy.random.default_rng(0).")
    return random
