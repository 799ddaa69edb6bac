"""Tasks that release 0.1.0 decoded wrongly under the ids that they still have."""

import sinter

from qsim_codes.decoders._contract import BuiltInDecoder, needs_errors
from qsim_codes.decoders.dem._matching import has_misleading_splits, matching
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.sampling._choices import Decoding, spec_of
from qsim_codes.sampling._setting import Setting
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import specs_within


def correction(named: sinter.Decoder, decoding: Decoding, setting: Setting) -> str | None:
    """What that release did, if its rows of this task differ from today's."""
    code, outline = setting.code, setting.outline
    was_not_sent = code is not None and code.name != code.spec and needs_errors(named, outline)
    if spec_of(named) == "auto" and was_not_sent and not needs_errors(decoding.decoder, outline):
        return f"the workers could not rebuild this code, and ran another decoder than {decoding.choice}"
    if not isinstance(decoding.decoder, BuiltInDecoder) or not needs_errors(decoding.decoder, outline):
        return None
    model = ErrorModel.from_dem(setting.error_model).without_likely_errors()[0]
    if code is None and model.is_heralded.any():
        return "decoders did not make full use of a circuit's own heralds"
    if uses_matching(decoding.decoder) and has_misleading_splits(model):
        return "matching kept splits of errors that misled it"
    return None


def uses_matching(decoder: sinter.Decoder) -> bool:
    return any(spec.name == matching.__name__ for spec in specs_within(provenance_of(decoder).full))
