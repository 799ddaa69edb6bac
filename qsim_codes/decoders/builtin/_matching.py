"""Minimum-weight perfect matching, by PyMatching."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.decoders._base import Decode, ModelDecoder
from qsim_codes.decoders._model import NO_HERALD, ErrorModel, log_odds_against, odd_probabilities
from qsim_codes.decoders._registry import decoders
from qsim_codes.errors import InputError

_RULED_OUT = 750.0  # Above the log odds of any positive float.
_STRAY_PROBABILITY = 1e-9


@decoders.register
def matching(correlated: bool = False) -> sinter.Decoder:
    """Minimum-weight matching by PyMatching, for errors that flip at most two detectors a part.

    ``correlated`` turns on PyMatching's two-pass mode, which uses the ``^`` parts of each error.
    Heralds are used by building the graph anew for each shot, which is far slower.
    """
    return _Matching(correlated)


@dataclass(frozen=True, repr=False)
class _Matching(ModelDecoder):
    correlated: bool

    def _prepare(self, model: ErrorModel) -> Decode:
        import pymatching

        _require_graph(model)
        if self.correlated and model.is_heralded.any():
            raise InputError("PyMatching's correlated mode cannot use heralds. Use matching or bp_osd.")
        model = _with_visible_parts(model)
        if not model.is_heralded.any():  # With heralds, the likeliest parallel edge depends on the shot.
            model = _with_agreeing_edges(model)
        model = _with_boundaries(model)
        if not model.num_detectors or not model.num_observables:
            return lambda shots: np.zeros((len(shots), (model.num_observables + 7) // 8), np.uint8)
        if not self.correlated:
            return _Graph(model)
        matcher = pymatching.Matching.from_detector_error_model(model.to_dem(), enable_correlations=True)
        return lambda shots: matcher.decode_batch(
            shots, bit_packed_shots=True, bit_packed_predictions=True, enable_correlations=True
        )


def _require_graph(model: ErrorModel) -> None:
    """PyMatching would drop a larger error without a word, and the rate would be wrong."""
    ends = model.parts[:, : model.num_detectors]
    for part in np.flatnonzero(gf2.row_weights(ends) > 2)[:1]:
        detectors = [f"D{index}" for index in ends[[part]].indices]
        raise InputError(
            f"matching needs errors that flip at most two detectors, or that split into such parts, but one "
            f"flips {len(detectors)}: {' '.join(detectors[:8])}{' ...' * (len(detectors) > 8)}. Use bp_osd."
        )


def _with_visible_parts(model: ErrorModel) -> ErrorModel:
    """A part that no detector sees is no edge, so its observables go to its mechanism's first edge."""
    seen = gf2.row_weights(model.parts[:, : model.num_detectors]) > 0
    owners = model.owners[seen]
    has_edge = np.isin(np.arange(len(model.heralds)), owners)
    kept = np.flatnonzero(has_edge[model.owners])
    edges = np.where(seen, np.cumsum(seen) - 1, np.searchsorted(owners, model.owners))
    parts = gf2.product(gf2.from_entries(edges[kept], kept, (len(owners), len(seen))), model.parts)
    return dataclasses.replace(model, parts=parts, owners=owners).keeping(model.is_heralded | has_edge)


def _with_agreeing_edges(model: ErrorModel) -> ErrorModel:
    """Give parallel edges the observables of the likeliest, where PyMatching would keep the first's."""
    ends, observables = model.parts[:, : model.num_detectors], model.parts[:, model.num_detectors :]
    edges, variants = gf2.distinct_rows(ends)[1], gf2.distinct_rows(model.parts)[1]
    likelihoods = np.bincount(variants, model.probabilities[model.owners])[variants]
    order = np.lexsort((-likelihoods, edges))
    likeliest = order[np.unique(edges[order], return_index=True)[1]]
    return dataclasses.replace(model, parts=gf2.hstack([ends, observables[likeliest[edges]]]))


def _with_boundaries(model: ErrorModel) -> ErrorModel:
    """Give one boundary edge to each component that has none, so that every syndrome has a matching.

    A syndrome that the model explains has even parity there, so its matching never uses that edge.
    """
    ends = model.parts[:, : model.num_detectors].astype(np.int32)
    labels = sparse.csgraph.connected_components(ends.T @ ends, directed=False)[1]
    components, firsts = np.unique(labels, return_index=True)
    closed = firsts[~np.isin(components, labels[ends[gf2.row_weights(ends) == 1].indices])]
    added = np.arange(len(closed))
    return dataclasses.replace(
        model,
        probabilities=np.append(model.probabilities, np.full(len(added), _STRAY_PROBABILITY)),
        heralds=np.append(model.heralds, np.full(len(added), NO_HERALD)),
        parts=gf2.vstack([model.parts, gf2.from_entries(added, closed, (len(added), model.parts.shape[1]))]),
        owners=np.append(model.owners, len(model.heralds) + added),
    )


class _Graph:
    def __init__(self, model: ErrorModel) -> None:
        self._num_detectors = model.num_detectors
        firsts, edges = gf2.distinct_rows(model.parts)
        by_column: Matrix = model.parts[firsts].T
        self._checks = sparse.csc_matrix(by_column[: model.num_detectors])
        self._observables = sparse.csc_matrix(by_column[model.num_detectors :])
        heralds, probabilities = model.heralds[model.owners], model.probabilities[model.owners]
        plain = heralds == NO_HERALD
        self._probabilities = odd_probabilities(edges[plain], probabilities[plain], len(firsts))
        fired = np.bincount(model.heralds[model.is_heralded], model.probabilities[model.is_heralded])
        self._given_heralds = sparse.csr_array(
            (probabilities[~plain] / fired[heralds[~plain]], (edges[~plain], heralds[~plain])),
            shape=(len(firsts), model.num_detectors),
        )
        self._sources = self._given_heralds.sign()
        self._matcher = self._build(self._probabilities)

    def _build(self, probabilities: np.ndarray) -> Any:
        import pymatching

        return pymatching.Matching.from_check_matrix(
            self._checks,
            weights=log_odds_against(probabilities, _RULED_OUT),
            faults_matrix=self._observables,
            merge_strategy="smallest-weight",
            use_virtual_boundary_node=True,
        )

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        if not self._given_heralds.nnz:
            return self._matcher.decode_batch(shots, bit_packed_shots=True, bit_packed_predictions=True)
        predictions = np.zeros((len(shots), self._observables.shape[0]), np.uint8)
        for index, shot in enumerate(gf2.unpack_bytes(shots, self._num_detectors)):
            heralded = self._given_heralds @ shot
            # Two heralds on one edge leave it unknown, not certain.
            heralded = np.where(self._sources @ shot > 1, np.minimum(heralded, 0.5), heralded)
            matcher = (
                self._build(np.maximum(self._probabilities, heralded)) if heralded.any() else self._matcher
            )
            predictions[index] = matcher.decode(shot)
        return gf2.pack_bytes(predictions)
