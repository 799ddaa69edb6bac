"""The C-to-Q decoder of a CSS code under Pauli noise."""

import sinter

from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.builtin._css import DEFAULT_PART, css


@decoders.register
def c_to_q(x: sinter.Decoder = DEFAULT_PART, z: sinter.Decoder = DEFAULT_PART) -> sinter.Decoder:
    """The quantum decoder made of classical decoder x for bit flips and z for phase flips.

    What it leaves is the logical Pauli Z^f2(e2) X^f1(e1) of Nakata, Matsuura and Koashi's Eq. B12,
    where f1 is x and f2 is z. Neither sees the other's syndrome, so it is ``css`` without sharpening.
    """
    return css(x, z)
