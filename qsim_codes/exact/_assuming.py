"""A decoder that is built for one noise and meets another."""

from dataclasses import dataclass

from qsim_codes.errors import InputError
from qsim_codes.exact._decoders import ExactDecoder, exact_decoders
from qsim_codes.exact._noise import DenseNoise
from qsim_codes.spec._arguments import Probability


@exact_decoders.register
def assuming(
    decoder: ExactDecoder, noise: DenseNoise | None = None, p: Probability | None = None
) -> ExactDecoder:
    """An exact decoder built for this noise and p, whichever noise it then meets.

    Args:
        decoder: An exact decoder, or its spec.
        noise: The noise that it is built for. By default that is the true noise.
        p: The p that it is built for. By default that is the true p.

    Returns:
        A decoder for ``decode_exactly`` and exact studies, whose spec records the assumption.

    >>> import qsim_codes as qc
    >>> unaware = assuming("syndrome", "depolarizing", 0.01)
    >>> round(qc.decode_exactly("five_qubit", "phase_flip", 0.1, unaware).quantum_error, 5)
    0.08146
    """
    if isinstance(decoder, Assuming):
        raise InputError("assuming: the decoder already has an assumption. Give noise and p in one call.")
    if noise is None and p is None:
        raise InputError("assuming needs a noise or a p, as in assuming(petz, depolarizing, 0.01).")
    if noise is not None and p is not None and not noise.takes_p:
        raise InputError(f"assuming: {noise.name} takes no p.")
    return Assuming(decoder, noise, p)


@dataclass(frozen=True, eq=False)
class Assuming(ExactDecoder):
    decoder: ExactDecoder
    noise: DenseNoise | None
    p: float | None

    def assumed(self, noise: DenseNoise, p: float | None) -> tuple[DenseNoise, float | None]:
        """The noise and p that the decoder is built for, given the true ones."""
        assumed = self.noise or noise
        if not assumed.takes_p:
            if self.p is not None:
                raise InputError(f"assuming: {noise.name} takes no p, so name the assumed noise too.")
            return assumed, None
        if self.p is None and p is None:
            raise InputError(f"assuming: {noise.name} has no p to pass on, so give {assumed.name} its own.")
        return assumed, p if self.p is None else self.p
