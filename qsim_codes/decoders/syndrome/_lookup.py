"""Exact maximum-likelihood decoding by table."""

from functools import cached_property

import numpy as np
import sinter

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import DecodeResult, class_gaps
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.syndrome._ambiguity import with_erasure_confidence
from qsim_codes.decoders.syndrome._base import SyndromeProblem
from qsim_codes.decoders.syndrome._erasure import erasure_decoder
from qsim_codes.decoders.syndrome._symbol_table import SymbolTable
from qsim_codes.errors import InputError

MAX_BITS = 26
MAX_UPDATES = 2**36


@decoders.register
def lookup() -> sinter.Decoder:
    """Exact maximum likelihood over logical classes, for models of at most 26 independent bits.

    The bits are the independent detectors, heralds and observables that errors can flip. The table
    takes 8 * 2^bits bytes, and one pass for each mechanism; 2^bits * mechanisms may not pass 2^36.
    Under noise on whole symbols, over any field, the table is built from the code and may have 2^26 entries.
    """
    return _Lookup()


class _Lookup(BuiltInDecoder):
    capabilities = Capabilities(confidence=True)

    def capabilities_for(self, problem: DecodingProblem) -> Capabilities:
        return Capabilities(needs_errors=not problem.tag.only_symbol_noise, confidence=True)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        if not problem.tag.only_symbol_noise:
            return Compiled.of_model(problem, _Table(problem.model.merged(), problem.wants_confidence))
        if not problem.tag.heralded:
            return Compiled(problem, SymbolTable(SyndromeProblem.of(problem), problem.wants_confidence))
        solver = erasure_decoder().compile_for(problem)  # Every solution is as likely, so no table is better.
        if not problem.wants_confidence:
            return solver
        return Compiled(
            problem, with_erasure_confidence(solver.decode_or_give_up, SyndromeProblem.of(problem))
        )


def _require_room(bits: int, mechanisms: int) -> None:
    if bits > MAX_BITS or mechanisms << bits > MAX_UPDATES:
        raise InputError(
            f"lookup needs a table over at least {bits:,} independent detector and observable bits for "
            f"{mechanisms:,} mechanisms. Its limits are {MAX_BITS} bits and 2^36 for mechanisms * 2^bits. "
            "Use bp_osd, or css(x=lookup, z=lookup), which needs half the bits."
        )


class _Table:
    """An index has a bit for each independent observable, then each independent detector or herald."""

    def __init__(self, model: ErrorModel, wants_confidence: bool) -> None:
        self._model, self._wants_confidence = model, wants_confidence
        by_column = gf2.mod2(model.symptoms.T)
        heralds, mechanisms = np.unique(model.heralds[model.is_heralded]), len(model.probabilities)
        # Symptoms that begin at different columns are independent, which spares a large model elimination.
        starts = model.symptoms.indptr[:-1][gf2.row_weights(model.symptoms) > 0]
        _require_room(len(np.unique(model.symptoms.indices[starts])) + len(heralds), mechanisms)
        independent = gf2.independent_rows(by_column)
        _require_room(len(independent) + len(heralds), mechanisms)
        observables = independent[independent >= model.num_detectors]
        self._class_bits = len(observables)
        self._columns = np.concatenate([observables, independent[independent < model.num_detectors], heralds])
        # Each remaining observable is a sum of the indexed columns.
        stacked = gf2.vstack([by_column[independent], by_column[model.num_detectors :]])
        sums = gf2.dependencies(stacked)[:, : len(independent)]
        place = gf2.from_entries(
            np.arange(len(independent)), self._places(independent), (len(independent), 32)
        )
        self._observables_of_index = gf2.multiplying(gf2.product(sums, place))

    def _places(self, columns: np.ndarray) -> np.ndarray:
        return np.array([np.flatnonzero(self._columns == column)[0] for column in columns], np.int64)

    @cached_property
    def _by_syndrome(self) -> tuple[np.ndarray, np.ndarray | None]:
        """The likeliest class and its gap. Built at the first shot, so that checking a model is free."""
        model = self._model
        patterns = model.symptoms[:, self._columns] @ (1 << np.arange(len(self._columns)))
        distribution = np.zeros(1 << len(self._columns))
        distribution[0] = 1
        # Bits come into use from the low end, so early passes skip the rest of the table.
        for index in np.flatnonzero(~model.is_heralded)[np.argsort(patterns[~model.is_heralded])]:
            in_use = distribution[: 1 << int(patterns[index]).bit_length()]
            kernels.add_coin(in_use, patterns[index], model.probabilities[index])
        heralds = np.unique(model.heralds[model.is_heralded])
        for herald, flag in zip(heralds, 1 << self._places(heralds), strict=True):
            faces = model.heralds == herald
            kernels.add_die(
                distribution[: 2 * flag], flag, patterns[faces] | flag, model.probabilities[faces]
            )
        table = distribution.reshape(-1, 1 << self._class_bits)
        return table.argmax(axis=1).astype(np.uint32), class_gaps(table) if self._wants_confidence else None

    def __call__(self, shots: np.ndarray) -> DecodeResult:
        classes, gaps = self._by_syndrome
        syndromes = np.zeros(len(shots), np.uint32)
        for place, column in enumerate(self._columns[self._class_bits :].tolist()):
            syndromes |= (shots[:, column >> 3] >> (column & 7) & 1).astype(np.uint32) << place
        indices = syndromes << self._class_bits | classes[syndromes]
        predictions = self._observables_of_index(indices.astype("<u4").view(np.uint8).reshape(-1, 4))
        return DecodeResult(predictions, confidence=None if gaps is None else gaps[syndromes])
