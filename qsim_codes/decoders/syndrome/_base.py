"""Decoders that work from the code itself, over any field, and not from an error model."""

import abc
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from qsim_codes.algebra.fields._field import holds_integers_below
from qsim_codes.approximate_codes._code import KeyedCode
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import Compiled, Decode, OutlineDecoder
from qsim_codes.decoders.syndrome._correctors import Corrector
from qsim_codes.errors import InputError
from qsim_codes.experiments._keyed_readout import readout_of
from qsim_codes.experiments._readout import Readout
from qsim_codes.families._named import code_named
from qsim_codes.noise_models._symbols import Shares

_MOST_CELLS = 1 << 22


@dataclass(frozen=True)
class Channel:
    """A channel experiment, as the tag on its first detector describes it.

    ``kinds`` are the chances that a symbol suffers an X, a mixed and a Z error. They are 0 under erasure.
    """

    readout: Readout
    kinds: Shares
    named: StabilizerCode

    @property
    def code(self) -> StabilizerCode:
        """The code whose syndromes are read, which for a keyed code is the underlying one."""
        return self.readout.code

    @property
    def keyed_radius(self) -> int | None:
        return self.named.radius if isinstance(self.named, KeyedCode) else None

    @property
    def has_keyed_blocks(self) -> bool:
        return isinstance(self.named, KeyedCode) and not isinstance(self.named.keying.test, PurityTest)

    def as_one_block(self) -> "Channel":
        if self.has_keyed_blocks:
            raise InputError("each inner block of this code has a key of its own. Use ael.")
        return self

    @staticmethod
    def of(dem: stim.DetectorErrorModel) -> "Channel":
        fields = tags.of_first_detector(dem)
        if tags.BASIS not in fields or tags.CODE not in fields:
            raise InputError(
                "this decoder works from the code, so it needs a channel or teleport experiment with at "
                "least one check, whose first detector names the code. Use auto."
            )
        code, heralded = code_named(fields[tags.CODE]), tags.ERASURE in fields
        readout = readout_of(code, fields[tags.BASIS], heralded)
        sizes = (readout.num_detectors, readout.num_observables)
        if readout.basis not in ("X", "Z", "XZ") or sizes != (dem.num_detectors, dem.num_observables):
            raise edited(code.name)
        return Channel(readout, pauli_kinds(fields), code)


def pauli_kinds(fields: dict[str, str]) -> Shares:
    try:
        x, y, z = (0.0, 0.0, 0.0) if tags.ERASURE in fields else map(float, fields[tags.PAULI].split(","))
    except (KeyError, ValueError):
        raise edited(fields[tags.CODE]) from None
    if not (min(x, y, z) >= 0 and x + y + z < 1.0001):
        raise edited(fields[tags.CODE])
    return x, y, z


def edited(spec: str) -> InputError:
    return InputError(
        f"the circuit's first detector names {spec:.80}, but the circuit and its tag do not match that "
        "code's channel experiment. Write the circuit again with `qsim-codes circuit`."
    )


class CodeDecoder(OutlineDecoder, abc.ABC):
    """The base of decoders that turn a code's syndromes into errors. Subclass it to write your own."""

    _least_batch = 4

    @abc.abstractmethod
    def corrector(self, code: StabilizerCode) -> Corrector:
        """A function from syndromes and erasures to the errors that it finds, each with a row a shot.

        Syndromes are as ``code.syndrome`` gives them, and errors are rows (x | z) over GF(q), on the n
        symbols alone. Erasures are a boolean mask of symbols, or None where the noise has no heralds.
        """

    def _for_channel(self, channel: Channel) -> Decode:
        code, readout = channel.code, channel.readout
        correct = self.corrector(code)

        def decode(shots: np.ndarray) -> np.ndarray:
            seen, shape = readout.read(shots), (len(shots), 2 * code.n * code.symbol_size)
            errors = np.asarray(correct(seen.syndromes, seen.erased))
            if errors.shape != shape or not holds_integers_below(errors, code.q):
                is_numeric = errors.size and errors.dtype.kind in "iuf"
                span = f", from {errors.min()} to {errors.max()}" if is_numeric else ""
                raise InputError(
                    f"a corrector must return integers from 0 to {code.q - 1} in an array of shape {shape}, "
                    f"but {type(self).__name__}'s returned {errors.dtype} of shape {errors.shape}{span}."
                )
            return readout.explained(errors, seen, np.arange(len(shots)))[0]

        return in_slices(decode, code)

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return Compiled(self._for_channel(Channel.of(dem).as_one_block()), dem)


def in_slices(decode: Decode, code: StabilizerCode, errors_a_shot: int = 1) -> Decode:
    return lambda shots: np.concatenate(
        [decode(shots[part]) for part in slices(len(shots), code, errors_a_shot)]
    )


def slices(shots: int, code: StabilizerCode, errors_a_shot: int = 1) -> list[slice]:
    """Errors take several bytes a qudit, so a batch is decoded a part at a time."""
    step = max(1, _MOST_CELLS // (code.num_qudits * errors_a_shot))
    return [slice(first, first + step) for first in range(0, max(1, shots), step)]
