"""Untagged heralds, as far as a detector error model shows them.

A model cannot prove that a detector is a herald, since a flag qubit's detector can look the same. So the
model is only rewritten, and keeps every event of one or two of the detector's mechanisms.
"""

import dataclasses

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel

_MOST_FACES = 4  # Of a heralded channel on one qubit: I, X, Y and Z.


def apparent_heralds(model: ErrorModel) -> np.ndarray:
    """Marks the columns that look as stim writes a herald in a decomposed model.

    Such a detector is always a part by itself, has few mechanisms, and shares none with another herald.
    """
    faces = model.symptoms
    marked = np.bincount(faces.indices, minlength=faces.shape[1]) <= _MOST_FACES
    marked &= _flipped_by(faces, gf2.row_weights(faces) > 1)
    marked &= ~_flipped_by(model.parts, gf2.row_weights(model.parts) > 1)
    marked[model.num_detectors :] = False
    return marked & ~_flipped_by(faces, faces @ marked.astype(np.int64) + model.is_heralded > 1)


def apparent_erasures(model: ErrorModel) -> np.ndarray:
    """Those among them with two or four equally likely mechanisms, one of which flips nothing else."""
    marked, faces = apparent_heralds(model), model.symptoms
    columns, priors = faces.indices, model.probabilities[gf2.entry_rows(faces)]
    counts, totals = (np.bincount(columns, weights, len(marked)) for weights in (None, priors))
    marked[columns[~np.isclose(priors * counts[columns], totals[columns], atol=0)]] = False
    return marked & np.isin(counts, (2, 4)) & _flipped_by(faces, gf2.row_weights(faces) == 1)


def _flipped_by(matrix: gf2.Matrix, rows: np.ndarray) -> np.ndarray:
    return np.bincount(matrix.indices, rows[gf2.entry_rows(matrix)], matrix.shape[1]) > 0


def as_heralds(model: ErrorModel, marked: np.ndarray) -> ErrorModel:
    """Apparent heralds as heralds, with a new mechanism for each pair that would leave one silent."""
    if not marked.any():
        return model
    columns, count = np.flatnonzero(marked), len(model.heralds)
    flags = model.symptoms[:, columns]
    heralds = model.heralds.copy()
    heralds[gf2.entry_rows(flags)] = columns[flags.indices]
    is_kept = model.parts[:, columns].sum(axis=1) == 0
    parts, owners = model.parts[is_kept], model.owners[is_kept]

    pairs = sparse.triu(flags @ flags.T, k=1).tocoo()
    firsts, kinds = gf2.distinct_rows(parts)
    uses = gf2.from_entries(owners, kinds, (count, len(firsts)))
    sums = gf2.mod2(uses[pairs.row] + uses[pairs.col])
    first, second = model.probabilities[pairs.row], model.probabilities[pairs.col]
    both, neither = first * second, (1 - first) * (1 - second)
    return dataclasses.replace(
        model,
        probabilities=np.append(model.probabilities, both / (both + neither)),
        heralds=np.append(heralds, np.full(len(both), NO_HERALD)),
        parts=gf2.vstack([parts, parts[firsts[sums.indices]]]),
        owners=np.append(owners, count + gf2.entry_rows(sums)),
        tags=[tags.of_found_herald(tag) if new else tag for tag, new in zip(model.tags, marked, strict=True)],
    )
