"""Splitting a DEM into the part that sees bit flips and the part that sees phase flips."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import connected_components

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import InputError


def sectors(model: ErrorModel) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the model's columns for bit flips and for phase flips. Heralds are in both.

    Tags decide where every column has one. Otherwise the first sector is the one that holds
    observable 0, and it holds everything if the model does not fall into exactly two.
    """
    fields = [tags.fields(tag) for tag in model.tags]
    is_herald = np.array([tags.HERALD in field for field in fields], np.bool_)
    kinds = np.array([field.get(tags.CHECK) or field.get(tags.LOGICAL) or "" for field in fields], np.str_)
    if "mixed" in kinds:
        raise InputError(
            f"detector {np.argmax(kinds == 'mixed')} is a check that mixes X and Z, so bit flips and phase "
            "flips cannot be decoded apart. Use bp_osd or lookup on a code that is not CSS."
        )
    first = kinds == "Z" if np.isin(kinds[~is_herald], ("X", "Z")).all() else _inferred(model)
    return first | is_herald, ~first | is_herald


def _inferred(model: ErrorModel) -> np.ndarray:
    used = np.unique(model.parts[:, : model.num_detectors].indices)
    if model.num_observables:
        for components in (_joined_by_parts, _joined_by_indivisible_symptoms):
            labels = components(model)
            found = set(labels[used])
            if len(found) == 2 and labels[model.num_detectors] in found:
                return labels == labels[model.num_detectors]
    return np.ones(len(model.tags), np.bool_)


def _joined_by_parts(model: ErrorModel) -> np.ndarray:
    """stim's decomposition already keeps X apart from Z."""
    parts = model.parts.astype(np.int32)
    return connected_components(parts.T @ parts, directed=False)[1]


def _joined_by_indivisible_symptoms(model: ErrorModel) -> np.ndarray:
    """A mechanism joins its columns, unless each of its pieces is a mechanism too, as X and Z are in Y."""
    symptoms: Matrix = model.symptoms
    known = set(map(tuple, gf2.supports(symptoms)))
    joined = DisjointSet(range(symptoms.shape[1]))
    for symptom in sorted(known, key=len):
        pieces: dict[int, list[int]] = {}
        for column in symptom:
            pieces.setdefault(joined[column], []).append(column)
        if any(tuple(piece) not in known for piece in pieces.values()):
            for root in pieces:
                joined.merge(symptom[0], root)
    # Next to a time boundary every detector can fire alone, which leaves the other sector in pieces.
    for symptom in known:
        if not any(joined.connected(column, model.num_detectors) for column in symptom):
            for column in symptom:
                joined.merge(symptom[0], column)
    return np.array([joined[column] for column in range(symptoms.shape[1])])
