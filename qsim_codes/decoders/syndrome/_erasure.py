"""Maximum-likelihood decoding of erasures, over any field."""

import numpy as np
import sinter

from qsim_codes import kernels
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import contracted
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem, checked_batch
from qsim_codes.errors import InputError


@decoders.register_as("erasure")
def erasure_decoder() -> sinter.Decoder:
    """For erasure noise over any field: solves for an error on the erased symbols, which is optimal.

    A shot costs one Gaussian elimination. On large qubit codes bp_osd is as accurate, and faster.
    """
    return _Erasure()


class _Erasure(CodeDecoder):
    capabilities = Capabilities(least_batch=4, needs_errors=False, erasures=True)

    def _decode_for(self, problem: SyndromeProblem) -> Decode:
        if not problem.readout.heralded:
            raise _needs_heralds()
        return super()._decode_for(problem)

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        solved = code.expanded if code.additive else code  # An additive code is linear only there.
        columns = linear.dense(effects(solved, solved.stabilizers))

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            if erased is None:
                raise _needs_heralds()
            unknown = np.tile(np.repeat(erased, solved.symbol_size, axis=1), 2)
            errors = kernels.solve_on_supports(solved.field.tables, columns, unknown, syndromes)
            return errors if solved is code else contracted(code.field, errors)

        return checked_batch(code, correct)


def _needs_heralds() -> InputError:
    return InputError("the erasure decoder needs to know the erased symbols. Use it with --noise erasure.")
