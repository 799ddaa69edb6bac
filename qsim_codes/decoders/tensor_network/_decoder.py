"""Near maximum-likelihood decoding of planar codes, by contraction of a tensor network."""

from typing import Annotated

import sinter

from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.spec._arguments import Range


@decoders.register
def tensor_network(chi: Annotated[int, Range(1, 256)] | None = None) -> sinter.Decoder:
    """Near maximum likelihood for planar codes, such as surface and colour codes, at code capacity.

    It sums the probabilities of all errors in each logical class, under any independent Pauli noise on each
    qubit, and finds the layout without coordinates. A shot's confidence is the natural logarithm of the ratio
    of the two likeliest classes. Other models are refused.

    Args:
        chi: The bond dimension of the matrix product state. Time grows as its cube. By default it is 16, or
            48 if a qubit has over four checks, as in colour codes. A narrow code is contracted exactly.

    Returns:
        The decoder.

    References:
        Bravyi, Suchara and Vargo (2014), arXiv:1405.4883. Chubb (2021), arXiv:2101.04125.
    """
    return _TensorNetwork(chi)


class _TensorNetwork(BuiltInDecoder):
    capabilities = Capabilities(least_batch=8, confidence=True)

    def __init__(self, chi: int | None) -> None:
        self.chi = chi

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        # These load networkx, which listing the decoders should not.
        from qsim_codes.decoders.tensor_network._classes import LikeliestClass
        from qsim_codes.decoders.tensor_network._network import networks_of
        from qsim_codes.decoders.tensor_network._qubits import laid_out, qubit_model

        model = qubit_model(problem)
        qubits, layouts = laid_out(problem, model)
        return Compiled.of_model(
            problem, LikeliestClass(model, networks_of(model, qubits), layouts, self.chi)
        )
