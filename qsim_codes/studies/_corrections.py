"""Tasks that release 0.1.0 decoded wrongly under the ids that they still have."""

import sinter

from qsim_codes.decoders._base import needs_errors
from qsim_codes.studies._choices import Decoding, spec_of
from qsim_codes.studies._settings import Setting


def correction(named: sinter.Decoder, decoding: Decoding, setting: Setting) -> str | None:
    """What that release did, if its rows of this task differ from today's."""
    code, outline = setting.code, setting.outline
    was_not_sent = code is not None and code.name != code.spec and needs_errors(named, outline)
    if spec_of(named) == "auto" and was_not_sent and not needs_errors(decoding.decoder, outline):
        return f"the workers could not rebuild this code, and ran another decoder than {decoding.choice}"
    return None
