"""Tasks that release 0.1.0 decoded wrongly under the ids that they still have."""

import sinter

from qsim_codes.decoders._contract import BuiltInDecoder, capabilities_of
from qsim_codes.decoders.dem._matching import has_misleading_splits
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._setting import Setting


def correction(named: sinter.Decoder, decoding: Decoding, setting: Setting) -> str | None:
    """What that release did, if its rows of this task differ from today's."""
    code, problem = setting.code, setting.problem
    runs = capabilities_of(decoding.decoder, problem)
    if not runs.needs_errors:
        # It sent no code to the workers of a decoder that chose from the DEM's errors.
        if code is not None and code.name != code.spec and capabilities_of(named, problem).needs_errors:
            return f"the workers could not rebuild this code, and ran another decoder than {decoding.choice}"
        return None
    if isinstance(decoding.decoder, BuiltInDecoder) and code is None and problem.model.is_heralded.any():
        return "decoders did not make full use of a circuit's own heralds"
    if capabilities_of(decoding.decoder).matching and has_misleading_splits(problem.model):
        return "matching kept splits of errors that misled it"
    return None
