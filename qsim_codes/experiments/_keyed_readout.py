"""The code-capacity experiment of a keyed code: a fresh key for each shot, drawn after the noise."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.approximate_codes._code import KeyedCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.experiments._readout import Readout, Seen
from qsim_codes.noise_models._symbols import Errors


def readout_of(code: StabilizerCode, basis: str, heralded: bool) -> Readout:
    return (KeyedReadout if isinstance(code, KeyedCode) else Readout)(code, basis, heralded)


class KeyedReadout(Readout):
    """After the underlying code's detectors come the purity test's syndrome, and the key or its shares.

    The key is also the last observable: with a wrong one the decoder would unencode the wrong code.
    ``keyed`` is the keyed code, and ``code`` the underlying one.
    """

    def __init__(self, code: StabilizerCode, basis: str, heralded: bool) -> None:
        assert isinstance(code, KeyedCode)
        super().__init__(code.keying.base, "XZ", heralded)
        self.keyed, self.basis, self._p = code, basis, code.field.p
        self.key_bits = code.key_digits * self._bits
        self._tests_at = self.num_detectors
        self._key_at = self._tests_at + code.keying.test.checks * self._bits
        self.num_detectors = self._key_at + (code.n * code.share_bits or self.key_bits)
        self.num_observables = code.num_logical_qudits * len(basis) * self._bits + self.key_bits

    def shots(self, errors: Errors, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        keys = random.integers(self._p, size=(len(errors.rows), self.keyed.key_digits), dtype=np.int32)
        tests, message = self._tested(errors.rows, keys)
        bits = [self._base_bits(errors), self.bits_of(tests), self._sent(self.bits_of(keys), errors, random)]
        return gf2.pack_bytes(np.hstack(bits)), self.packed(message, keys)

    def _sent(self, keys: np.ndarray, errors: Errors, random: np.random.Generator) -> np.ndarray:
        """The key as the receiver gets it."""
        sharing = self.keyed.keying.sharing
        if sharing is None:
            return keys
        shares, hit = sharing.share(keys, random), symbol_supports(errors.rows, self.code.symbol_size)
        hit |= False if errors.erased is None else errors.erased
        if errors.tamper is None:
            shares[hit] = random.integers(2, size=shares[hit].shape)
        elif errors.tamper == "forge":
            shares ^= sharing.forgery(hit, random)
        else:
            for own, chosen in zip(shares, hit, strict=True):
                own[chosen] = _bits_like(errors.tamper(own[chosen], random), own[chosen])
        return shares.reshape(len(keys), -1)

    def read(self, detectors: np.ndarray) -> Seen:
        seen, sharing = super().read(detectors), self.keyed.keying.sharing
        _, tests, keys = np.split(
            gf2.unpack_bytes(detectors, self.num_detectors), [self._tests_at, self._key_at], axis=1
        )
        if sharing is not None:
            shares = keys.reshape(len(keys), self.code.n, sharing.share_bits)
            keys, _ = sharing.reconstruct(shares, seen.erased)
        return seen._replace(keys=self.digits_of(keys).astype(np.int32), tests=self.digits_of(tests))

    def explained(self, rows: np.ndarray, seen: Seen, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert seen.keys is not None
        assert seen.tests is not None
        tests, message = self._tested(rows, seen.keys[owners])
        return self.packed(message, seen.keys[owners]), np.asarray((tests == seen.tests[owners]).all(axis=1))

    def _tested(self, rows: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z, minus_x = np.split(self.logical_digits(rows), 2, axis=1)
        return self.keyed.keying.test.measure(keys, np.hstack([-minus_x % self._p, z]))

    def packed(self, message: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """The observables of these actions (x | z) on the message, under these keys."""
        x, z = np.split(message.astype(np.int32), 2, axis=1)
        measured = {"X": z, "Z": -x % self._p}
        return gf2.pack_bytes(self.bits_of(np.hstack([*(measured[kind] for kind in self.basis), keys])))


def _bits_like(given: np.ndarray, shares: np.ndarray) -> np.ndarray:
    if np.shape(given) != shares.shape or not np.isin(given, (0, 1)).all():
        raise InputError(
            f"tamper must return zeros and ones in the shape of the shares it got, {shares.shape}."
        )
    return given
