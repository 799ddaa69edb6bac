"""The Tesseract search decoder."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.dem.external._adapter import CheckMatrices, ThirdPartyDecoder
from qsim_codes.spec._arguments import Range


@decoders.register
def tesseract(beam: Annotated[int, Range(0, 65535)] = 5) -> sinter.Decoder:
    """A* search for the likeliest error, by the tesseract-decoder package (the peers extra).

    The search drops states with over ``beam`` more detection events left than the best so far.
    Every other setting is the default of ``TesseractConfig``.
    """
    return _Tesseract(beam)


@dataclass(frozen=True, repr=False)
class _Tesseract(ThirdPartyDecoder):
    module = "tesseract_decoder"
    package = "tesseract-decoder"

    beam: int

    def _solver(self, matrices: CheckMatrices) -> Predict:
        import tesseract_decoder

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
        config = tesseract_decoder.tesseract.TesseractConfig(dem=model.to_dem(), det_beam=self.beam)
        # The default orders repeat, and a repeated search finds the same error.
        config.det_orders = list(dict.fromkeys(map(tuple, config.det_orders)))
        decoder = config.compile_decoder()
        return lambda syndromes: decoder.decode_batch(syndromes.view(np.bool_))
