"""A detector error model as the ensemble's kernels take it: mechanisms, and their parts in two sectors."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import as_graph, odd_words, rows
from qsim_codes.decoders.dem.ensemble._single_faults import SingleFaults
from qsim_codes.decoders.dem.ensemble._split import split_detectors
from qsim_codes.kernels.bp._arrays import SOFT_UNIT, UNUSED, BpGraph, Rows
from qsim_codes.kernels.ensemble._arrays import MechanismTable, PartGraph

_RULED_OUT = 96 * SOFT_UNIT
_LABEL_BITS = 24
_MOST_EXTRA_PARTS = 1.25
_MOST_ALONE = 0.9


@dataclass(frozen=True)
class Rewired:
    """The sector with fewer outputs comes first, so the other has its evidence from the first iteration.

    ``parts_decide`` says whether a solution's parts fix its outputs. If not, the sectors have none. Row i of
    ``likely_errors`` has the detectors and outputs of the errors that herald i makes likelier than not. They
    are taken as having happened, so that no weight is negative.
    """

    mechanisms: MechanismTable
    sectors: tuple[PartGraph, PartGraph]
    parts_decide: bool
    likely_errors: Matrix
    single_faults: SingleFaults


def rewire(model: ErrorModel, seed: int) -> Rewired:
    graph = as_graph(model, _in_soft_units)
    inputs = np.flatnonzero(graph.check_of_input >= 0)
    checks = _matrix(graph.checks_by_column, len(inputs))
    outputs = _matrix(graph.outputs_by_column, model.num_observables)
    detectors = gf2.from_entries(
        gf2.entry_rows(checks), inputs[checks.indices], (checks.shape[0], model.num_detectors)
    )
    is_likely, shape = graph.herald_priors < 0, (model.num_detectors, checks.shape[0])
    likely = gf2.from_entries(
        _owners(graph.herald_columns)[is_likely], graph.herald_columns.entries[is_likely], shape
    )
    graph = graph._replace(herald_priors=np.abs(graph.herald_priors))

    in_first = split_detectors(detectors, model.tags[: model.num_detectors])
    halves, parts_decide = _halves(detectors, outputs, in_first)
    halves.sort(key=lambda half: half[:, model.num_detectors :].nnz)
    symptoms, part_of = zip(*map(_distinct_parts, halves), strict=True)
    first, second = (
        _sector(graph, symptoms[side], part_of[side], part_of[1 - side], SeededStream(seed, side))
        for side in range(2)
    )
    missing = len(first.marginals) + len(second.marginals)
    places = np.column_stack([part_of[0], part_of[1] + len(first.marginals)])
    places[np.column_stack(part_of) < 0] = missing
    mechanisms = MechanismTable(graph, *_labels(outputs), places.astype(np.uint32))
    likely_errors = gf2.product(likely, gf2.hstack([detectors, outputs]))
    return Rewired(mechanisms, (first, second), parts_decide, likely_errors, SingleFaults(detectors, outputs))


def _in_soft_units(log_odds: np.ndarray) -> np.ndarray:
    return np.rint(np.clip(SOFT_UNIT * log_odds, -_RULED_OUT, _RULED_OUT)).astype(np.int16)


def _owners(matrix: Rows) -> np.ndarray:
    return np.repeat(np.arange(len(matrix.starts) - 1), np.diff(matrix.starts))


def _matrix(matrix: Rows, width: int) -> Matrix:
    return gf2.from_entries(_owners(matrix), matrix.entries, (len(matrix.starts) - 1, width))


def _masked(matrix: Matrix, kept: np.ndarray) -> Matrix:
    chosen = kept[matrix.indices]
    return gf2.from_entries(gf2.entry_rows(matrix)[chosen], matrix.indices[chosen], matrix.shape)


def _halves(detectors: Matrix, outputs: Matrix, in_first: np.ndarray) -> tuple[list[Matrix], bool]:
    """What each mechanism flips in each sector. An output goes to the sector whose detectors best fix it."""
    seen = [_masked(detectors, mask) for mask in (in_first, ~in_first)]
    groups = [_distinct_parts(half)[1] + 1 for half in seen]
    conflicts = [_conflicts(group, outputs) for group in groups]
    to_first = conflicts[0] <= conflicts[1]
    halves = [
        gf2.hstack([seen[0], _masked(outputs, to_first)]),
        gf2.hstack([seen[1], _masked(outputs, ~to_first)]),
    ]
    parts = sum(_distinct_parts(half)[0].shape[0] for half in halves)
    # Across a wrong split, the answers of one satisfied sector fail twice as often as the search's.
    is_wrong = np.minimum(*conflicts).any() and _hides_its_sectors(detectors)
    if is_wrong or parts > _MOST_EXTRA_PARTS * sum(group.max(initial=0) for group in groups):
        return [gf2.hstack([half, gf2.zeros(*outputs.shape)]) for half in seen], False
    if _names_every_mechanism(outputs):
        # The answer is then a correction, and two satisfied sectors may disagree on a mechanism in both.
        whole = gf2.hstack([detectors, outputs])
        return [whole, gf2.zeros(*whole.shape)], True
    return halves, True


def _hides_its_sectors(detectors: Matrix) -> bool:
    """Whether nearly every detector can fire alone, as at distance 3, so that any split looks right."""
    alone = np.unique(detectors[gf2.row_weights(detectors) == 1].indices)
    return len(alone) > _MOST_ALONE * len(np.unique(detectors.indices))


def _names_every_mechanism(outputs: Matrix) -> bool:
    """Whether each has an output that no other flips, as the columns of a user's check matrix do."""
    is_own = np.bincount(outputs.indices, minlength=outputs.shape[1]) == 1
    return bool(gf2.row_weights(_masked(outputs, is_own)).all())


def _conflicts(groups: np.ndarray, outputs: Matrix) -> np.ndarray:
    """For each output, the mechanisms that differ on it from most of their group. Group 0 is unseen."""
    sizes = np.bincount(groups, minlength=1)
    entries = (np.ones(outputs.nnz), (groups[gf2.entry_rows(outputs)], outputs.indices))
    flips = sparse.csr_array(entries, (len(sizes), outputs.shape[1])).tocoo()
    odd_ones = np.where(flips.row > 0, np.minimum(flips.data, sizes[flips.row] - flips.data), flips.data)
    return np.bincount(flips.col, odd_ones, outputs.shape[1])


def _distinct_parts(half: Matrix) -> tuple[Matrix, np.ndarray]:
    """The distinct nonzero rows, and each row's place among them or -1."""
    firsts, groups = gf2.distinct_rows(half)
    is_part = gf2.row_weights(half[firsts]) > 0
    return half[firsts[is_part]], np.where(is_part, np.cumsum(is_part) - 1, -1)[groups]


def _sector(
    whole: BpGraph, parts: Matrix, own: np.ndarray, other: np.ndarray, stream: SeededStream
) -> PartGraph:
    count, detectors = parts.shape[0], len(whole.check_of_input)
    odds = np.exp(whole.priors / -SOFT_UNIT)

    def weights(chosen: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return _in_soft_units(-np.log(np.bincount(own[chosen], odds[chosen], count)))

    ties = np.flatnonzero((own >= 0) & (other >= 0))
    ties = ties[np.argsort(own[ties], kind="stable")]
    partners = Rows(
        np.searchsorted(own[ties], np.arange(count + 1)).astype(np.uint32), other[ties].astype(np.uint32)
    )

    # A shuffled schedule converges sooner than one that sweeps through the circuit's time.
    used = np.unique(parts[:, :detectors].indices)
    used = used[stream.permutation(len(used))]
    check_of_input = np.full(detectors, UNUSED, np.int32)
    check_of_input[used] = np.arange(len(used))
    # A herald makes each part of its mechanisms as likely as they are. The search has the exact weights.
    lowered = own[whole.herald_columns.entries]
    starts = np.append(0, np.cumsum(lowered >= 0))[whole.herald_columns.starts]
    of_herald = Rows(starts.astype(np.uint32), lowered[lowered >= 0].astype(np.uint32))
    checks, outputs = parts[:, used], parts[:, detectors:]
    graph = BpGraph(
        rows(checks.T),
        rows(checks),
        rows(outputs.T),
        rows(outputs),
        weights((own >= 0) & (other < 0)),
        check_of_input,
        of_herald,
        whole.herald_priors[lowered >= 0],
    )
    return PartGraph(graph, partners, whole.priors[ties], weights(own >= 0), odd_words(stream, count))


def _labels(outputs: Matrix) -> tuple[np.ndarray, int]:
    """Each mechanism's outputs as an integer, and its bits. Many outputs are hashed, by a linear map."""
    count = outputs.shape[1]
    if count <= _LABEL_BITS:
        images = 1 << np.arange(count)
    else:
        images = SeededStream(count).below(1 << _LABEL_BITS, 1, count)[0]
    labels = np.zeros(outputs.shape[0], np.int64)
    np.bitwise_xor.at(labels, gf2.entry_rows(outputs), images[outputs.indices])
    return labels, min(max(count, 1), _LABEL_BITS)
