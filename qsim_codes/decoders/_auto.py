"""Choosing a decoder from the structure of the error model."""

import contextlib
import warnings
from typing import Annotated

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._classical import is_reed_solomon
from qsim_codes.codes._construction import Concatenation, Stages, built_by, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import BuiltInDecoder
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem._sectors import sectors
from qsim_codes.decoders.syndrome._base import Channel
from qsim_codes.decoders.syndrome._lookup import strikes_symbols
from qsim_codes.decoders.syndrome._symbol_table import SymbolTable, TableTooLarge
from qsim_codes.decoders.syndrome.linear_time._decoder import describes_staged_code
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.families._named import UnknownCode, is_plain
from qsim_codes.spec._arguments import Added

_LOOKUP_BITS = 20
_DENSE_DETECTORS = 2048
_SMALL_MODEL_EDGES = 20_000


@decoders.register
def auto(hold: Annotated[bool, Added] = False) -> sinter.Decoder:
    """The decoder that suits the model: lookup, matching, relay, bp_osd or one made for the code.

    A study records the choice as ``decoder_choice``, and a resumed folder keeps the choices of its rows.
    The choice may differ between releases, so name the decoder in a study that must be repeated exactly.

    Args:
        hold: In a study, give every size of a family the choice that suits its largest code, so that a
            threshold or a suppression factor describes one decoder.
    """
    return HoldingAuto() if hold else _Auto()


class _Auto(BuiltInDecoder):
    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        chosen = decoders.build(_choose(dem))
        compiled = chosen.compile_decoder_for_dem(dem=dem)
        compiled.chosen = compiled.chosen or chosen
        return compiled

    def _needs_errors(self, outline: stim.DetectorErrorModel) -> bool:
        return not (_needs_structure(outline) or _for_symbols(outline) or _is_dense_stack(outline))


class HoldingAuto(_Auto):
    """It differs only in how a study plans it."""


def _needs_structure(dem: stim.DetectorErrorModel) -> bool:
    """Whether it is a linear-time code, unless one so small that erasure can be decoded exactly."""
    fields = tags.of_first_detector(dem)
    return describes_staged_code(fields) and (
        tags.ERASURE not in fields or dem.num_detectors > _DENSE_DETECTORS
    )


def _has_blocks(code: StabilizerCode) -> bool:
    return isinstance(code.construction, Concatenation) and code.construction.blocks > 1


def _channel(dem: stim.DetectorErrorModel) -> Channel | None:
    """The code-capacity experiment that the model describes, if its code can be had."""
    fields = tags.of_first_detector(dem)
    if tags.GATES in fields or not {tags.BASIS, tags.CODE} <= fields.keys():
        return None
    try:
        return Channel.of(dem)
    except InputError as error:  # A circuit's file may be edited, or name a code that cannot be rebuilt.
        if tags.ALGEBRA in fields:
            raise
        if not (isinstance(error, UnknownCode) and is_plain(fields[tags.CODE])):
            warnings.warn(f"auto chooses from the error model alone, since {error}", StudyWarning, 2)
        return None


def _stack(dem: stim.DetectorErrorModel) -> StabilizerCode | None:
    """The code of a channel experiment, if it is made of blocks."""
    code = channel.code if (channel := _channel(dem)) else None
    return code if code and _has_blocks(code) else None


def _is_dense_stack(dem: stim.DetectorErrorModel) -> bool:
    code = _stack(dem)
    return (
        code is not None
        and isinstance(built_by(code, Concatenation).outer.construction, Stages)
        and code.num_qudits > _DENSE_DETECTORS
    )


def _for_symbols(dem: stim.DetectorErrorModel) -> str | None:
    """A decoder that works from the code, if the noise strikes whole symbols and one fits."""
    if not strikes_symbols(dem) or not (channel := _channel(dem)):
        return None
    has_model = tags.ALGEBRA not in tags.of_first_detector(dem)
    if channel.keyed_radius is not None:
        return "ael" if channel.has_keyed_blocks else "list"
    sides = constituents(channel.code)
    if channel.readout.heralded:
        is_mds = bool(sides) and all(map(is_reed_solomon, sides))  # Otherwise unique gives up too soon.
        if channel.code.num_qudits <= _DENSE_DETECTORS:
            return "erasure"
        return "unique" if is_mds else "ael" if _has_blocks(channel.code) else "erasure"
    with contextlib.suppress(TableTooLarge):
        if SymbolTable(channel).entries <= 1 << _LOOKUP_BITS + 4:
            return "lookup"
    if _has_blocks(channel.code):
        return "ael"
    return "unique" if sides else None if has_model else "lookup"


def _choose(dem: stim.DetectorErrorModel) -> str:
    if choice := _for_symbols(dem):
        return choice
    if _needs_structure(dem):
        return 'error_reduction(method="bp")'
    if _is_dense_stack(dem):
        return "ael"
    model = ErrorModel.from_dem(dem).without_likely_errors()[0]
    if len(np.union1d(model.symptoms.indices, model.heralds[model.is_heralded])) <= _LOOKUP_BITS:
        return "lookup"
    if model.is_heralded.all() and model.merged().with_choices_as_checks().is_heralded.all():
        return "bp_osd"  # Maximum likelihood on erasure.
    # More than X, Y and Z on each qubit means noisy gates, of which ael knows nothing.
    if (code := _stack(dem)) and len(model.probabilities) <= 3 * code.num_qudits:
        return "ael"
    fields = tags.of_first_detector(dem)
    if tags.ALTERNANT in fields and tags.GATES not in fields:
        return "unique"  # Its checks are dense, which defeats belief propagation.
    if not model.is_heralded.any() and _is_graph(model):
        return f"matching(correlated={len(model.owners) > len(model.probabilities)})"
    # Further solutions lower the failures, and cost a small model little.
    return f"relay(solutions={3 if model.symptoms.nnz <= _SMALL_MODEL_EDGES else 1}, osd_order=7)"


def _is_graph(model: ErrorModel) -> bool:
    """Whether bit flips and phase flips each form a graph, and not only once stim splits them."""
    detectors = model.num_detectors
    if gf2.row_weights(model.parts[:, :detectors]).max(initial=0) > 2:
        return False
    try:
        masks = sectors(model)
    except InputError:
        masks = (np.ones(detectors, np.bool_),) * 2
    seen = (model.symptoms[:, np.flatnonzero(mask[:detectors])] for mask in masks)
    return all(gf2.row_weights(symptoms).max(initial=0) <= 2 for symptoms in seen)
