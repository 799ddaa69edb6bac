"""Heralded erasure."""

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._noise import Noise, noise_models


class _Erasure(Noise):
    _is_heralded = True

    def _tag(self, p: float) -> str:
        return f"{tags.ERASURE}={p:.6g}"

    def _channel(self, p: float) -> str:
        return f"HERALDED_ERASE({p})"


@noise_models.register
def erasure() -> Noise:
    """With probability p a qubit becomes maximally mixed, and a herald tells the decoder so."""
    return _Erasure()
