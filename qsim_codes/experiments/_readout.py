"""The code-capacity experiment by linear algebra: what an error shows, and how that is laid out in bits."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.approximate_codes._code import KeyedCode
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._construction import Concatenation
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import LinearMap, measuring
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.errors import InputError
from qsim_codes.noise_models._symbols import Errors

_MAX_EXPANDED_QUBITS = 1024


def is_algebraic(code: StabilizerCode) -> bool:
    """Whether studies do without stim: for odd qudits, keys, and an expansion whose encoder is too dense."""
    return (
        isinstance(code, KeyedCode)
        or code.q % 2 == 1
        or (code.q > 2 and code.num_qudits > _MAX_EXPANDED_QUBITS)
    )


def digit_bits(p: int) -> int:
    return (p - 1).bit_length()


class Seen(NamedTuple):
    """What a decoder may know, one row per shot. A keyed code adds its key and its purity test's syndrome."""

    syndromes: np.ndarray
    erased: np.ndarray | None
    keys: np.ndarray | None = None
    tests: np.ndarray | None = None


class Readout:
    """Detectors are the syndrome of the code's expansion, then any heralds. Observables are its logicals.

    Each digit over GF(p) takes the bits of p - 1, lowest first. For p = 2 this is the stim circuit's layout.
    """

    key_bits = 0

    def __init__(self, code: StabilizerCode, basis: str, heralded: bool) -> None:
        self.code, self.basis, self.heralded = code, basis, heralded
        self._measured = basis
        self._field, self._bits = code.field, digit_bits(code.field.p)
        self._check_bits = len(code.check_types) * code.check_digits * self._bits
        self.num_detectors = self._check_bits + code.n * heralded
        self.num_observables = code.num_logical_qudits * len(basis) * self._bits

    def outline_circuit(self, tag: str) -> stim.Circuit:
        """A circuit with no qubits, which holds the place of the experiment in a sinter task."""
        lines = [f"DETECTOR{tags.bracketed(tag)}"] * (self.num_detectors > 0)
        lines += [f"REPEAT {self.num_detectors - 1} {{\nDETECTOR\n}}"] * (self.num_detectors > 1)
        return stim.Circuit("\n".join([*lines, f"OBSERVABLE_INCLUDE({self.num_observables - 1})"]))

    def shots(self, errors: Errors, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Packed detectors and observables."""
        return gf2.pack_bytes(self._base_bits(errors)), self._observables(errors.rows)

    def _base_bits(self, errors: Errors) -> np.ndarray:
        syndromes = self._syndromes(errors.rows)
        bits = self.bits_of(syndromes if self.code.additive else self._field.dual_digits(syndromes))
        return bits if errors.erased is None else np.hstack([bits, errors.erased])

    def read(self, detectors: np.ndarray) -> Seen:
        """Syndromes are as ``code.syndrome`` gives them."""
        bits = gf2.unpack_bytes(detectors, self._check_bits + self.code.n * self.heralded)
        digits, heralds = self.digits_of(bits[:, : self._check_bits]), bits[:, self._check_bits :]
        syndromes = digits if self.code.additive else self._field.from_dual_digits(digits)
        erased = heralds.astype(np.bool_) if self.heralded else None
        return Seen(np.ascontiguousarray(syndromes, np.int32), erased)

    def explained(self, rows: np.ndarray, seen: Seen, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The packed observables if these errors acted in those shots, and which pass any purity test."""
        return self._observables(rows), np.ones(len(rows), np.bool_)

    def _observables(self, rows: np.ndarray) -> np.ndarray:
        return gf2.pack_bytes(self.bits_of(self.logical_digits(rows)))

    def logical_digits(self, rows: np.ndarray) -> np.ndarray:
        """What the expansion's logical operators of this basis measure of each error."""
        if isinstance(self.code.construction, Concatenation):
            return self._blocks.measured(self._measured, rows)
        digits = {"X": self._field.dual_digits, "Z": self._field.digits}
        found = [(kind, measure(rows)) for kind, measure in self._logicals.items()]
        return np.hstack([values if self.code.additive else digits[kind](values) for kind, values in found])

    def bits_of(self, digits: np.ndarray) -> np.ndarray:
        if self._bits > 1:
            bits = digits[..., None] >> np.arange(self._bits) & 1
            digits = bits.reshape(len(digits), digits.shape[1] * self._bits)
        return digits.astype(np.uint8)

    def digits_of(self, bits: np.ndarray) -> np.ndarray:
        if self._bits == 1:
            return bits
        groups = bits.reshape(len(bits), bits.shape[1] // self._bits, self._bits)
        return groups @ (1 << np.arange(self._bits, dtype=np.int32)) % np.int32(self._field.p)

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.code)

    @cached_property
    def _syndromes(self) -> LinearMap:
        if isinstance(self.code.construction, Concatenation):
            return self._blocks.syndromes
        return measuring(self.code, self.code.stabilizers)

    @cached_property
    def _logicals(self) -> dict[str, LinearMap]:
        logicals = self.code.operators.logicals
        return {kind: measuring(self.code, logicals["XZ".index(kind)]) for kind in self._measured}


class KeyedReadout(Readout):
    """After the underlying code's detectors come the purity test's syndrome, and the key or its shares.

    Each shot draws a fresh key after its noise. The key is also the last observable: with a wrong one the
    decoder would unencode the wrong code. ``keyed`` is the keyed code, and ``code`` the underlying one.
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


def readout_of(code: StabilizerCode, basis: str, heralded: bool) -> Readout:
    return (KeyedReadout if isinstance(code, KeyedCode) else Readout)(code, basis, heralded)


def _bits_like(given: np.ndarray, shares: np.ndarray) -> np.ndarray:
    if np.shape(given) != shares.shape or not np.isin(given, (0, 1)).all():
        raise InputError(
            f"tamper must return zeros and ones in the shape of the shares it got, {shares.shape}."
        )
    return given
