"""What the adapters of other packages' decoders share."""

import abc
from typing import ClassVar

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import Capabilities, ModelDecoder
from qsim_codes.decoders._registry import require_package
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._model import ErrorModel


class CheckMatrices:
    """A merged model as plain matrices, with a column for each whole mechanism that a detector sees.

    Heralds are ordinary checks, as they are in the model that stim writes.
    """

    def __init__(self, model: ErrorModel) -> None:
        model = model.merged()
        symptoms = model.symptoms_and_heralds()
        seen = np.flatnonzero(gf2.row_weights(symptoms[:, : model.num_detectors]))
        by_column = gf2.mod2(symptoms[seen].T)
        self.detectors = np.flatnonzero(gf2.row_weights(by_column[: model.num_detectors]))
        self.checks = sparse.csr_matrix(by_column[self.detectors])
        self.observables = sparse.csr_matrix(by_column[model.num_detectors :])
        self.priors = np.minimum(model.probabilities[seen], 0.5)
        self.redundancies = gf2.dependencies(by_column[self.detectors])

    @property
    def free_columns(self) -> int:
        """The number of columns less the rank."""
        return self.checks.shape[1] - self.checks.shape[0] + self.redundancies.shape[0]


class ThirdPartyDecoder(ModelDecoder):
    """A dataclass of settings for another package's decoder, which is imported only to compile."""

    capabilities = Capabilities(least_batch=1)  # These packages decode one shot at a time.

    module: ClassVar[str]
    package: ClassVar[str]

    def __post_init__(self) -> None:
        require_package("this decoder", self.module, self.package, "peers")

    @abc.abstractmethod
    def _solver(self, matrices: CheckMatrices) -> Predict:
        """A function from syndromes that the checks explain to observable flips, both as plain bits."""

    def _prepare(self, model: ErrorModel) -> Predict:
        matrices, detectors, observables = CheckMatrices(model), model.num_detectors, model.num_observables
        if not matrices.observables.nnz:
            return lambda shots: np.zeros((len(shots), (observables + 7) // 8), np.uint8)
        solve, violations = self._solver(matrices), gf2.multiplying(matrices.redundancies)

        def decode(shots: np.ndarray) -> np.ndarray:
            syndromes = gf2.unpack_bytes(shots, detectors).take(matrices.detectors, axis=1)
            # Such a decoder may search without end for a solution that does not exist.
            chosen = syndromes.any(axis=1) & ~violations(gf2.pack_bytes(syndromes)).any(axis=1)
            flips = np.zeros((len(shots), observables), np.uint8)
            if chosen.any():
                flips[chosen] = solve(syndromes[chosen])
            return gf2.pack_bytes(flips)

        return decode
