"""Choosing a decoder from the code's construction and the structure of the DEM."""

import dataclasses
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Annotated

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import Concatenation, Stages, built_by, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem._sectors import sectors
from qsim_codes.decoders.syndrome._base import SyndromeProblem
from qsim_codes.decoders.syndrome._interleaved import is_interleaved
from qsim_codes.decoders.syndrome._qudit_bp import suits_qudit_bp
from qsim_codes.decoders.syndrome._symbol_table import SymbolTable, TableTooLarge
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.families._named import UnknownChecks
from qsim_codes.list_decoding._algebraic import is_of_reed_solomon
from qsim_codes.spec._arguments import Added

_LOOKUP_BITS = 20
_DENSE_DETECTORS = 2048


@decoders.register
def auto(hold: Annotated[bool, Added] = False) -> sinter.Decoder:
    """The decoder that suits the model: lookup, matching, ensemble, bp_osd or one made for the code.

    A study records the choice as ``decoder_choice``, and a resumed folder keeps the choices of its rows.
    The choice may differ between releases, so name the decoder in a study that must be repeated exactly.

    Args:
        hold: In a study, give every size of a family the choice that suits its largest code, so that a
            threshold or a suppression factor describes one decoder.
    """
    return HoldingAuto() if hold else _Auto()


class _Auto(BuiltInDecoder):
    capabilities = Capabilities(chooses=True)

    def capabilities_for(self, problem: DecodingProblem) -> Capabilities:
        spec, needs_errors = _choose(problem)
        chosen, holds = decoders.build(spec).capabilities_for(problem), self.capabilities.holds_choice
        return dataclasses.replace(chosen, needs_errors=needs_errors, chooses=True, holds_choice=holds)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        chosen = decoders.build(_choose(problem)[0])
        compiled = chosen.compile_for(problem)
        compiled.choice = compiled.choice or chosen
        return compiled


class HoldingAuto(_Auto):
    capabilities = Capabilities(chooses=True, holds_choice=True)


class _Traits:
    """What the tables ask of a problem. Only the rows that are reached pay for theirs."""

    def __init__(self, problem: DecodingProblem) -> None:
        self.problem, self.tag = problem, problem.tag

    @cached_property
    def _known(self) -> SyndromeProblem | None:
        """The code-capacity experiment with perfect gates, if it is one and its code can be had."""
        try:
            return SyndromeProblem.of(self.problem) if self.tag.code and not self.tag.noisy_gates else None
        except InputError as error:  # A circuit's file may be edited, or name a code that cannot be rebuilt.
            if self.tag.algebraic:
                raise
            if not isinstance(error, UnknownChecks):
                warnings.warn(f"auto chooses from the DEM alone, since {error}", StudyWarning, 2)
            return None

    def on_symbols(self, holds: Callable[[SyndromeProblem], object]) -> object:
        return self.tag.only_symbol_noise and self._known and holds(self._known)

    def on_erased_symbols(self, holds: Callable[[StabilizerCode], object]) -> object:
        return self.tag.heralded and self.on_symbols(lambda known: holds(known.code))

    def on_blocks(self, holds: Callable[[StabilizerCode], object]) -> object:
        return self._known and _has_blocks(self._known.code) and holds(self._known.code)

    @property
    def needs_stages(self) -> bool:
        """Whether it is a linear-time code, unless one so small that erasure can be decoded exactly."""
        is_exact = self.tag.heralded and self.problem.num_detectors <= _DENSE_DETECTORS
        return self.tag.code is not None and self.tag.code.is_staged and not is_exact

    @cached_property
    def is_graph(self) -> bool:
        """Whether bit flips and phase flips each form a graph, and not only once stim splits them."""
        model, detectors = self.problem.model, self.problem.num_detectors
        if model.is_heralded.any() or gf2.row_weights(model.parts[:, :detectors]).max(initial=0) > 2:
            return False
        try:
            masks = sectors(model)
        except InputError:
            masks = (np.ones(detectors, np.bool_),) * 2
        seen = (model.symptoms[:, np.flatnonzero(mask[:detectors])] for mask in masks)
        return all(gf2.row_weights(symptoms).max(initial=0) <= 2 for symptoms in seen)


_Rows = list[tuple[Callable[[_Traits], object], str]]

# The first row whose condition holds is the choice. The first table never derives the DEM.
_FROM_THE_CODE: _Rows = [
    (
        lambda it: it.on_symbols(lambda known: (code := known.authenticated) and code.corrects_errors),
        "unique",
    ),
    (lambda it: it.on_symbols(lambda known: known.authenticated), "erasure"),
    (lambda it: it.on_symbols(lambda known: known.has_keyed_blocks), "ael"),
    (lambda it: it.on_symbols(lambda known: known.keyed_radius is not None), "list"),
    (lambda it: it.on_erased_symbols(lambda code: code.num_qudits <= _DENSE_DETECTORS), "erasure"),
    (lambda it: it.on_erased_symbols(is_of_reed_solomon), "unique"),  # On others it gives up too soon.
    (lambda it: it.on_erased_symbols(_has_blocks), "ael"),
    (lambda it: it.on_erased_symbols(lambda code: True), "erasure"),
    (lambda it: it.on_symbols(_has_small_table), "lookup"),
    (
        lambda it: it.on_symbols(lambda known: _has_blocks(known.code) and _suits_symbols(known.code)),
        "bad_symbols",
    ),
    (lambda it: it.on_symbols(lambda known: is_interleaved(known.code)), "interleaved"),
    (lambda it: it.on_symbols(lambda known: constituents(known.code)), "unique"),
    (lambda it: it.on_symbols(lambda known: it.tag.algebraic and _needs_qudit_bp(known)), "qudit_bp_osd"),
    (lambda it: it.on_symbols(lambda known: it.tag.algebraic), "lookup"),
    (lambda it: it.needs_stages and it.problem.gate_noise, 'error_reduction("bp", gate_noise="circuit")'),
    (lambda it: it.needs_stages, 'error_reduction(method="bp")'),
    (lambda it: it.on_blocks(_has_dense_model), "ael"),
]
_FROM_THE_ERRORS: _Rows = [
    (lambda it: _flipped_bits(it.problem.model) <= _LOOKUP_BITS, "lookup"),
    (lambda it: _is_erasure(it.problem.model), "bp_osd"),  # It is maximum likelihood there.
    (lambda it: it.on_blocks(lambda code: True), "ensemble"),
    (lambda it: it.tag.alternant and not it.tag.noisy_gates, "unique"),  # Dense checks defeat BP.
    (lambda it: it.is_graph and _has_split_errors(it.problem.model), "matching(correlated=True)"),
    (lambda it: it.is_graph, "matching(correlated=False)"),
    (lambda it: True, "ensemble"),
]


def _choose(problem: DecodingProblem) -> tuple[str, bool]:
    """The spec, and whether choosing it took the DEM's errors."""
    traits = _Traits(problem)
    rows = enumerate(_FROM_THE_CODE + _FROM_THE_ERRORS)
    return next((spec, row >= len(_FROM_THE_CODE)) for row, (holds, spec) in rows if holds(traits))


def chooses_ensemble(problem: DecodingProblem) -> bool:
    return _choose(problem)[0] == "ensemble"


def _has_blocks(code: StabilizerCode) -> bool:
    return isinstance(code.construction, Concatenation) and code.construction.blocks > 1


def _suits_symbols(code: StabilizerCode) -> bool:
    """A symbol of two qubits ties so few blocks together that a decoder of the whole model does better."""
    return code.q > 2 or code.symbol_size > 2 or _has_dense_model(code)


def _has_dense_model(code: StabilizerCode) -> bool:
    outer = built_by(code, Concatenation).outer
    return isinstance(outer.construction, Stages) and code.num_qudits > _DENSE_DETECTORS


def _has_small_table(known: SyndromeProblem) -> bool:
    try:
        return SymbolTable(known).entries <= 1 << _LOOKUP_BITS + 4
    except TableTooLarge:
        return False


def _needs_qudit_bp(known: SyndromeProblem) -> bool:
    try:
        SymbolTable(known)
    except TableTooLarge:
        return suits_qudit_bp(known.code)
    return False


def _flipped_bits(model: ErrorModel) -> int:
    return len(np.union1d(model.symptoms.indices, model.heralds[model.is_heralded]))


def _is_erasure(model: ErrorModel) -> bool:
    return bool(model.is_heralded.all() and model.merged().with_choices_as_checks().is_heralded.all())


def _has_split_errors(model: ErrorModel) -> bool:
    return len(model.owners) > len(model.probabilities)
