"""Minimum-weight perfect matching, by PyMatching."""

import dataclasses
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.decoders.dem._apparent_heralds import apparent_heralds, as_heralds
from qsim_codes.decoders.dem._boundaries import sides_of
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel, log_odds_against, odd_probabilities
from qsim_codes.errors import InputError, StudyWarning

_RULED_OUT = 750.0  # Above the log odds of any positive float.
_STRAY_PROBABILITY = 1e-9
_MISLEADING = 4  # Uniform noise stays below it, so there the graph is PyMatching's own.

_Match = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From packed shots to the packed observables of their matchings, and those matchings' weights."""


@decoders.register
def matching(correlated: bool = False) -> sinter.Decoder:
    """Minimum-weight perfect matching by PyMatching, for errors that flip at most two detectors per part.

    ``correlated`` turns on PyMatching's two-pass mode, which uses the ``^`` parts of each error.
    Without it, heralds are used by building the graph anew for each shot, which is far slower.
    Its confidence is the complementary gap, which needs logical errors that run between boundaries.
    """
    return _Matching(correlated)


@dataclass(frozen=True, repr=False)
class _Matching(BuiltInDecoder):
    correlated: bool

    capabilities = Capabilities(matching=True, confidence=True)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        model = self._as_graph(problem.model)
        match = _matcher(model, self.correlated)
        gaps = _Gaps(model, self.correlated) if problem.wants_confidence else None

        def decode(shots: np.ndarray) -> DecodeResult:
            predictions = match(shots)[0]
            return DecodeResult(predictions, confidence=gaps(shots, predictions) if gaps else None)

        return Compiled.of_model(problem, decode)

    def _as_graph(self, model: ErrorModel) -> ErrorModel:
        _require_graph(model)
        ends, apparent = model.symptoms[:, : model.num_detectors], apparent_heralds(model)
        # Where every mechanism of a herald is an edge, one graph serves all shots.
        per_shot = apparent & np.isin(np.arange(len(apparent)), ends[gf2.row_weights(ends) > 2].indices)
        if not self.correlated:
            model = as_heralds(model, per_shot)
        elif model.is_heralded.any():
            _object_to_heralds(model)
        return _without_needless_splits(model, apparent & ~per_shot)


def _matcher(model: ErrorModel, correlated: bool) -> _Match:
    if not model.num_detectors or not model.num_observables:
        width = (model.num_observables + 7) // 8
        return lambda shots: (np.zeros((len(shots), width), np.uint8), np.zeros(len(shots)))
    model = _with_visible_parts(model)
    if not model.is_heralded.any():  # With heralds, the likeliest parallel edge depends on the shot.
        model = _with_agreeing_edges(model)
    return _on_graph(_with_boundaries(model), correlated)


def _on_graph(model: ErrorModel, correlated: bool) -> _Match:
    import pymatching

    if not correlated:
        return _Graph(model)
    matcher = pymatching.Matching.from_detector_error_model(model.to_dem(), enable_correlations=True)
    return lambda shots: _decoded(matcher, shots, enable_correlations=True)


class _Gaps:
    """The complementary gap: how much heavier the best matching is in any class but the predicted one."""

    def __init__(self, model: ErrorModel, correlated: bool) -> None:
        self._count, self._has_heralds = model.num_detectors, model.is_heralded.any()
        self._unseen = _UnseenFlips(model)
        sides = sides_of(_with_boundaries(_with_visible_parts(model)))
        self._free, self._flips = _matcher(sides.free, correlated), gf2.multiplying(sides.flips)
        # The second pass weighs each sector given the other, so it counts their correlation twice, and the
        # first pass not at all. Their mean is the weight of the two sectors together.
        passes = {False, correlated} if len(sides.changes) else set()
        self._forced = [_on_graph(sides.forced, is_second) for is_second in passes]
        # The first row changes nothing. PyMatching rounds weights, so all must come from one graph.
        self._changes = gf2.pack_bytes(np.pad(sides.changes, ((1, 0), (self._count, 0))))
        self._num_sides = sides.free.num_observables

    def __call__(self, shots: np.ndarray, predictions: np.ndarray) -> np.ndarray:
        gaps = self._unseen(shots)
        if not self._forced or not len(shots):
            return gaps
        # At a low p many shots are alike, and a forced matching must search the whole graph.
        keys = np.ascontiguousarray(shots).view(f"V{shots.shape[1]}").ravel()
        firsts, alike = np.unique(keys, return_index=True, return_inverse=True)[1:]
        sides = gf2.unpack_bytes(self._free(shots[firsts])[0], self._num_sides)
        best = gf2.pack_bytes(np.hstack([gf2.unpack_bytes(shots[firsts], self._count), sides]))
        variants = np.concatenate(best ^ self._changes[:, None])
        weights = np.mean([match(variants)[1] for match in self._forced], axis=0).reshape(-1, len(best))
        found = np.maximum(weights[1:].min(axis=0) - weights[0], 0)[alike]
        found[(self._flips(best)[alike] != predictions).any(axis=1)] = 0  # A tie, broken the other way.
        if self._has_heralds:
            found[found > _RULED_OUT - 1] = np.inf
        return np.minimum(gaps, found)


class _UnseenFlips:
    """The gap that is left by errors which flip observables and no detector, and so are no edges."""

    def __init__(self, model: ErrorModel) -> None:
        merged = model.merged()
        is_unseen = gf2.row_weights(merged.symptoms[:, : model.num_detectors]) == 0
        is_unseen &= gf2.row_weights(merged.symptoms) > 0
        plain = merged.probabilities[is_unseen & ~merged.is_heralded]
        self._gap = log_odds_against(plain, np.inf).min(initial=np.inf)
        self._heralds = merged.heralds[faces := np.flatnonzero(is_unseen & merged.is_heralded)]
        totals = np.bincount(merged.heralds + 1, merged.probabilities)[self._heralds + 1]
        self._given_herald = np.maximum(log_odds_against(merged.probabilities[faces] / totals, np.inf), 0)

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        fired = shots[:, self._heralds >> 3] >> (self._heralds & 7) & 1
        return np.where(fired, self._given_herald, np.inf).min(axis=1, initial=self._gap)


def _require_graph(model: ErrorModel) -> None:
    """PyMatching would drop a larger error without a word, and the rate would be wrong."""
    ends = model.parts[:, : model.num_detectors]
    for part in np.flatnonzero(gf2.row_weights(ends) > 2)[:1]:
        detectors = [f"D{index}" for index in ends[[part]].indices]
        raise InputError(
            f"matching needs errors that flip at most two detectors, or that split into such parts, but one "
            f"flips {len(detectors)}: {' '.join(detectors[:8])}{' ...' * (len(detectors) > 8)}. Use bp_osd."
        )


def _object_to_heralds(model: ErrorModel) -> None:
    """A circuit without tags runs as it would under PyMatching itself. One that asks for heralds cannot."""
    heralds = np.unique(model.heralds[model.is_heralded])
    if any(tags.fields(model.tags[herald]).get(tags.HERALD) != tags.FOUND for herald in heralds):
        raise InputError("PyMatching's correlated mode cannot use heralds. Use matching or bp_osd.")
    warnings.warn(
        "PyMatching's correlated mode reads heralds as ordinary detectors, which can multiply the "
        "failures. matching and bp_osd make full use of them.",
        StudyWarning,
        2,
    )


def has_misleading_splits(model: ErrorModel) -> bool:
    joined = _without_needless_splits(model, np.zeros(len(model.tags), np.bool_))
    return len(joined.owners) < len(model.owners)


def _without_needless_splits(model: ErrorModel, unsplit: np.ndarray) -> ErrorModel:
    """Make one edge of a split mechanism that flips at most two detectors, where the split misleads.

    It does if the mechanism is much likelier than one of its parts is otherwise, since matching would take
    that part alone for a likely error. Mechanisms that flip a column of ``unsplit`` are always joined.
    """
    count = len(model.probabilities)
    is_edge = gf2.row_weights(model.symptoms[:, : model.num_detectors]) <= 2
    is_joined = is_edge & (np.bincount(model.owners, minlength=count) > 1) & ~model.is_heralded
    if not is_joined.any():
        return model
    edges, priors = gf2.distinct_rows(model.parts)[1], model.probabilities[model.owners]
    otherwise = np.bincount(edges, priors * ~is_joined[model.owners])[edges]
    misleads = np.bincount(model.owners, priors > _MISLEADING * otherwise, count) > 0
    is_joined &= misleads | (model.symptoms @ unsplit.astype(np.int64) > 0)
    is_kept, joined = ~is_joined[model.owners], np.flatnonzero(is_joined)
    owners = np.append(model.owners[is_kept], joined)
    order = np.argsort(owners, kind="stable")
    parts = gf2.vstack([model.parts[is_kept], model.symptoms[joined]])
    return dataclasses.replace(model, parts=parts[order], owners=owners[order])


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
            (probabilities[~plain] / fired[heralds[~plain]], (heralds[~plain], edges[~plain])),
            shape=(model.num_detectors, len(firsts)),
        )
        self._herald_bits = gf2.pack_bytes(np.diff(self._given_heralds.indptr) > 0)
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

    def __call__(self, shots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not self._given_heralds.nnz:
            return _decoded(self._matcher, shots)
        predictions = np.zeros((len(shots), (self._observables.shape[0] + 7) // 8), np.uint8)
        weights = np.zeros(len(shots))
        given, owners = self._given_heralds, gf2.entry_rows(self._given_heralds)
        patterns, groups = np.unique(shots & self._herald_bits, axis=0, return_inverse=True)
        groups = groups.ravel()
        members = np.split(np.argsort(groups), np.cumsum(np.bincount(groups))[:-1])
        for fired, alike in zip(gf2.unpack_bytes(patterns, self._num_detectors), members, strict=False):
            # An edge is flipped if an odd number of its causes happened.
            entries, biases = np.flatnonzero(fired[owners]), np.ones(len(self._probabilities))
            np.multiply.at(biases, given.indices[entries], 1 - 2 * given.data[entries])
            priors = np.clip((1 - biases) / 2 + biases * self._probabilities, 0, 1)
            matcher = self._build(priors) if len(entries) else self._matcher
            predictions[alike], weights[alike] = _decoded(matcher, shots[alike])
        return predictions, weights


def _decoded(matcher: Any, shots: np.ndarray, **options: bool) -> tuple[np.ndarray, np.ndarray]:
    return matcher.decode_batch(
        shots, bit_packed_shots=True, bit_packed_predictions=True, return_weights=True, **options
    )
