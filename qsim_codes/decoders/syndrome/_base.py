"""Decoders that work from the code itself, over any field, and not from a detector error model."""

import abc
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import holds_integers_below
from qsim_codes.approximate_codes._code import AuthenticatedCode, KeyedCode
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._construction import unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes._syndromes import as_batch
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem, Paulis
from qsim_codes.decoders._result import Decode, DecodeResult, Predict
from qsim_codes.decoders.syndrome._authenticated import erasing_failures
from qsim_codes.errors import InputError
from qsim_codes.experiments._readout import Readout, readout_of

_MOST_CELLS = 1 << 22

SyndromeDecoder = Callable[[np.ndarray, np.ndarray | None], np.ndarray]
"""From a code's syndromes and erasures to its errors, each with a row per shot."""


@dataclass(frozen=True)
class SyndromeProblem:
    """A code-capacity experiment, as decoders that work from the code see it. ``named`` may be keyed."""

    readout: Readout
    paulis: Paulis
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
        if not isinstance(self.named, KeyedCode) or self.authenticated:
            return False
        return not isinstance(self.named.keying.test, PurityTest)

    @property
    def authenticated(self) -> AuthenticatedCode | None:
        return self.named if isinstance(self.named, AuthenticatedCode) else None

    def in_slices(self, decode: Predict | Decode, errors_per_shot: int = 1) -> Decode:
        """Errors take several bytes per qudit, so a batch is decoded a slice at a time."""
        step = max(1, _MOST_CELLS // (self.code.num_qudits * errors_per_shot))
        return lambda shots: DecodeResult.joined(
            [DecodeResult.of(decode(part)) for part in np.split(shots, range(step, len(shots), step))]
        )

    @staticmethod
    def of(problem: DecodingProblem) -> "SyndromeProblem":
        tag = problem.tag
        if tag.code is None or problem.code is None:
            raise InputError(
                "this decoder works from the code, so it needs a code-capacity experiment (channel or "
                "teleport) with at least one check, whose first detector names the code. Use auto."
            )
        readout = readout_of(problem.code, tag.basis, tag.heralded)
        sizes = (readout.num_detectors, readout.num_observables)
        fits = tag.basis in ("X", "Z", "XZ") and sizes == (problem.num_detectors, problem.num_observables)
        if not fits or tag.paulis is None:
            raise tag.code.mismatch()
        return SyndromeProblem(readout, tag.paulis, problem.code)


class CodeDecoder(BuiltInDecoder):
    """The base of decoders that turn a code's syndromes into errors. Subclass it to write your own."""

    capabilities = Capabilities(least_batch=4, needs_errors=False)

    @abc.abstractmethod
    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        """A function from syndromes and erasures to the errors that it finds, each with a row per shot.

        Syndromes are as ``code.syndrome`` gives them, and errors are rows (x | z) over GF(q), on the n
        symbols alone. Erasures are a boolean mask of symbols, or None where the noise has no heralds.
        """

    def _decode_for(self, problem: SyndromeProblem) -> Decode:
        code, readout = problem.code, problem.readout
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

        return problem.in_slices(decode)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        if (on_code := SyndromeProblem.of(problem)).has_keyed_blocks:
            raise InputError("each inner block of this code has a key of its own. Use ael.")
        if code := on_code.authenticated:
            decode = erasing_failures(code, on_code.readout, self.corrector(code.outer))
            return Compiled(problem, on_code.in_slices(decode, 4))
        return Compiled(problem, self._decode_for(on_code))


def through_source(code: StabilizerCode, correct: SyndromeDecoder) -> SyndromeDecoder:
    """The decoder of an unfolded code, from that of the code over the large field."""
    source, large = unexpanded(code), unexpanded(code).field

    def lifted(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
        if erased is not None:
            by_qubit = np.repeat(erased, code.symbol_size, axis=1)
            erased = np.asarray(by_qubit.reshape(len(erased), source.n, -1).any(axis=2))
        return qudit_paulis.digits(large, correct(large.from_dual_digits(syndromes), erased))

    return lifted


def checked_batch(code: StabilizerCode, correct: SyndromeDecoder) -> SyndromeDecoder:
    """A decoder that refuses arrays of the wrong shape or field, which a kernel would read past."""
    require_checks(code)

    def checking(syndromes: np.ndarray, erased: np.ndarray | None = None) -> np.ndarray:
        return correct(*as_batch(code, syndromes, erased))

    return checking
