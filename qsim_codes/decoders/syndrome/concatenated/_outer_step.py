"""The outer step of decoding a concatenated code, by any decoder, with what the inner blocks can tell it."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import sinter

from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._construction import Expanded, Stages, constituents, unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import LinearMap, measuring
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._any_decoder import HeraldLevels, default_for, syndrome_decoder
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, through_source
from qsim_codes.decoders.syndrome.concatenated._staged_outer import Frames, StagedOuter
from qsim_codes.decoders.syndrome.linear_time._decoder import ErrorReduction
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.spec._provenance import provenance_of

SoftDecoder = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From syndromes, and the probability that each digit (x | z) of the error is not 0, to errors."""
_REMEDY = "Choose another outer decoder, or pass reliabilities=False."
_LEAST_POSTERIOR = 1e-37
_LOST = 1e-3
"""The cost of changing a symbol of which nothing is known. Above 0, so that ties go to lower weights."""


def _chosen(given: sinter.Decoder | None, code: StabilizerCode, reliabilities: bool) -> sinter.Decoder:
    if given is not None and not capabilities_of(given).chooses:
        return given
    if isinstance(code.construction, Stages):
        return decoders.build('error_reduction(method="bp")')
    # On narrow symbols, a probability for each bit says more than erasures can.
    if reliabilities and code.q == 2 and code.symbol_size <= 2 and not constituents(code):
        return decoders.build("bp_osd(order=10)")
    return default_for(code)


class OuterStep:
    """Turns the blocks' guesses into errors on the outer code, in digits over the prime field.

    With no ``decoder``, one is chosen for the code. ``uses_reliabilities`` is what became of that setting.
    """

    def __init__(
        self, code: StabilizerCode, decoder: sinter.Decoder | None, reliabilities: bool, remedy: str = _REMEDY
    ) -> None:
        self._code = code = code.expanded
        self.decoder, self.uses_reliabilities = _chosen(decoder, code, reliabilities), reliabilities
        self._frames = Frames(code.construction) if isinstance(code.construction, Stages) else None
        self.syndromes = self._frames.syndromes if self._frames else measuring(code, code.stabilizers)
        self._correct = self._soft_decoder()
        if reliabilities and not self.uses_reliabilities:
            warnings.warn(
                f"{provenance_of(self.decoder).given} cannot use the inner blocks' reliabilities on "
                f"{code.name}, so it runs without them. {remedy}",
                StudyWarning,
                2,
            )

    def __call__(self, syndromes: np.ndarray, actions: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        """The outer errors, rows (x | z), which include the actions.

        ``actions`` are indexed by shot, block and digit (x | z). ``posteriors`` are the probabilities that
        each digit is wrong or, without the last axis, that a block's action is no better than a random one.
        """
        q = self._code.q
        if posteriors.ndim == 2:
            posteriors = np.broadcast_to(posteriors[..., None] * (1 - 1 / q), actions.shape)
        guessed, posteriors = Blocks.as_outer(actions), Blocks.as_outer(posteriors)
        if not len(guessed):
            return guessed
        if not self.uses_reliabilities:
            posteriors = np.broadcast_to(posteriors.mean(axis=1, keepdims=True), posteriors.shape)
        left = (syndromes.astype(np.int32) - self.syndromes(guessed)) % q
        return (guessed + self._correct(left, posteriors)) % q

    def logical_digits(self, basis: str) -> LinearMap:
        """The map from outer errors to what the logical operators of a basis measure of them."""
        if self._frames:
            return functools.partial(self._frames.flips, basis)
        maps = [measuring(self._code, self._code.operators.logicals["XZ".index(kind)]) for kind in basis]
        return lambda errors: np.hstack([measure(errors) for measure in maps])

    def _soft_decoder(self) -> SoftDecoder:
        code, decoder = self._code, self.decoder
        if isinstance(decoder, ErrorReduction) and self._frames:
            self.uses_reliabilities &= decoder.method == "bp"
            return StagedOuter(self._frames, decoder.method, decoder.iterations)
        if self.uses_reliabilities and capabilities_of(decoder).erasures:
            return GmdDecoder(code, self._plain(), self.syndromes)
        if self.uses_reliabilities and code.q == 2 and capabilities_of(decoder).needs_errors:
            # A decoder that refuses heralds may still take the plain model. If not, it says why below.
            with contextlib.suppress(InputError):
                if HeraldLevels.work_with(decoder):
                    return HeraldLevels(decoder, code)
        self.uses_reliabilities, correct = False, self._plain()
        correct(np.zeros((1, len(code.check_types)), np.int32), None)  # One that needs erasures refuses.
        return lambda syndromes, posteriors: correct(syndromes, None)

    def _plain(self) -> SyndromeDecoder:
        code, decoder = self._code, self.decoder
        if isinstance(code.construction, Expanded) and isinstance(decoder, CodeDecoder):
            source = unexpanded(code)
            # Its algebra is in its own field.
            if not source.additive and source.symbol_width == code.symbol_size:
                return through_source(code, decoder.corrector(source))
        return syndrome_decoder(decoder, code)


class GmdDecoder:
    """Erases ever more of the least reliable symbols, and keeps the likeliest error that has the syndrome."""

    def __init__(self, code: StabilizerCode, correct: SyndromeDecoder, syndromes_of: LinearMap) -> None:
        self._code, self._correct, self._syndromes_of = code, correct, syndromes_of

    def __call__(self, syndromes: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        costs = self._costs(posteriors)
        ranks = np.argsort(np.argsort(costs, axis=1, kind="stable"), axis=1)
        best, least = np.zeros(posteriors.shape, np.int32), np.full(len(costs), np.inf)
        unsettled = np.asarray(syndromes.any(axis=1))
        for counts in self._erasure_counts((costs <= _LOST).sum(axis=1)):
            shots = np.flatnonzero(unsettled & (counts >= 0))
            if not len(shots):
                continue
            errors = self._correct(syndromes[shots], (ranks < counts[:, None])[shots])
            changed = symbol_supports(errors, self._code.symbol_size)
            totals = costs[shots].sum(axis=1, where=changed)
            better = (totals < least[shots]) & (self._syndromes_of(errors) == syndromes[shots]).all(axis=1)
            shots = shots[better]
            best[shots], least[shots] = errors[better], totals[better]
            unsettled[shots] = least[shots] > self._least_rival(costs[shots], changed[better])
        return best

    def _costs(self, posteriors: np.ndarray) -> np.ndarray:
        """The log odds against each symbol's having one given error."""
        code = self._code
        by_symbol = posteriors.reshape(len(posteriors), 2, code.n, code.symbol_size)
        worst = by_symbol.max(axis=(1, 3)).astype(np.float64)
        wrong = np.maximum(worst / (1 - 1 / code.q), _LEAST_POSTERIOR)
        with np.errstate(divide="ignore"):
            odds = np.log(np.where(wrong < 1 - 1e-6, 1 / wrong - 1, 0))
        return np.maximum(np.logaddexp(0, odds + 2 * code.symbol_size * np.log(code.q)), _LOST)

    def _erasure_counts(self, lost: np.ndarray) -> Iterator[np.ndarray]:
        """How many symbols each shot erases in each trial, or -1 where that repeats the first trial."""
        code = self._code
        yield lost
        if code.known_distance:  # An error costs two erasures, so the counts between add nothing.
            counts = {0, *range(code.known_distance - 1, 0, -2)}
        else:
            counts = set(range(int(code.n - code.k) // 2 + 1))
        for count in sorted(counts):
            yield np.where(lost == count, -1, count)

    def _least_rival(self, costs: np.ndarray, changed: np.ndarray) -> np.ndarray:
        """An error of another class must change enough other symbols to make up the distance."""
        needed = (self._code.known_distance or 1) - changed.sum(axis=1)
        cheapest = np.sort(np.where(changed, np.inf, costs), axis=1)
        return cheapest.sum(axis=1, where=np.arange(self._code.n) < needed[:, None])
