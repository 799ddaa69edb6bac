"""The Tesseract search decoder."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.dem.external._adapter import CheckMatrices, ThirdPartyDecoder
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Added, Range

_DEFAULT_BEAM = 5


@decoders.register
def tesseract(
    beam: Annotated[int, Range(0, 65535)] = _DEFAULT_BEAM,
    preset: Annotated[Literal["short", "long"] | None, Added] = None,
) -> sinter.Decoder:
    """A* search for the likeliest error, by the tesseract-decoder package (the peers extra).

    Args:
        beam: The search drops states with over this many more detection events left than the best so far.
            Every other setting is the default of ``TesseractConfig``.
        preset: The paper's settings instead. ``short`` climbs to a beam of 15 with 16 detector orders and
            a queue of 200,000 states, and ``long`` to 20 with 21 orders and a million states.

    References:
        Aghababaie Beni, Higgott and Shutty (2025), arXiv:2503.10988.
    """
    if preset is None:
        return _Tesseract(beam)
    if beam != _DEFAULT_BEAM:
        raise InputError(f"tesseract: the preset {preset} sets the beam, so give only one of the two.")
    return _PresetTesseract(beam, preset)


@dataclass(frozen=True, repr=False)
class _Tesseract(ThirdPartyDecoder):
    module = "tesseract_decoder"
    package = "tesseract-decoder"

    beam: int

    def _solver(self, matrices: CheckMatrices) -> Predict:
        symptoms = gf2.vstack([matrices.checks, matrices.observables]).T
        count, width = symptoms.shape
        model = ErrorModel(
            len(matrices.detectors),
            matrices.priors,
            np.full(count, NO_HERALD),
            gf2.mod2(symptoms),
            np.arange(count),
            [""] * width,
        )
        decoder = self._config(model.to_dem()).compile_decoder()
        return lambda syndromes: decoder.decode_batch(syndromes.view(np.bool_))

    def _config(self, dem: stim.DetectorErrorModel) -> Any:
        import tesseract_decoder

        config = tesseract_decoder.tesseract.TesseractConfig(dem=dem, det_beam=self.beam)
        # The default orders repeat, and a repeated search finds the same error.
        config.det_orders = list(dict.fromkeys(map(tuple, config.det_orders)))
        return config


@dataclass(frozen=True, repr=False)
class _PresetTesseract(_Tesseract):
    preset: str

    def _config(self, dem: stim.DetectorErrorModel) -> Any:
        import tesseract_decoder

        given = tesseract_decoder.make_tesseract_sinter_decoders_dict()[f"tesseract-{self.preset}-beam"]
        return tesseract_decoder.tesseract.TesseractConfig(
            dem=dem,
            det_beam=given.det_beam,
            beam_climbing=given.beam_climbing,
            no_revisit_dets=given.no_revisit_dets,
            pqlimit=given.pqlimit,
            # Each step of the climb takes the next order, so those that repeat must stay.
            det_orders=tesseract_decoder.utils.build_det_orders(
                dem, given.num_det_orders, given.det_order_method, given.seed
            ),
        )
