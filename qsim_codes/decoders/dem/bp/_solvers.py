"""A detector error model as the belief-propagation kernels take it, and driving them over a batch."""

import abc
import functools
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders._contract import ModelDecoder
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._apparent_heralds import apparent_erasures, as_heralds
from qsim_codes.decoders.dem._model import ErrorModel, log_odds_against
from qsim_codes.kernels.bp._arrays import LIKELY_ERROR, UNUSED, BpGraph, Frame, Legs, Rows, ShotBuffer
from qsim_codes.spec._arguments import Range

Iterations = Annotated[int, Range(1, 10**9)]
Scaling = Annotated[float, Range(0.01, 1)]

# Min-sum is blind to scale, so the largest prior is always this many units.
_LARGEST_PRIOR = 512
_RULED_OUT = 4 * _LARGEST_PRIOR
_STUCK_BYTES = 1 << 20
ONE = 2**15  # The kernels' fixed point for scalings and memory strengths.


def as_graph(model: ErrorModel, as_integers: Callable[[np.ndarray], np.ndarray] | None = None) -> BpGraph:
    """One column for each distinct symptom that a detector can see, with herald-conditioned priors."""
    model = as_heralds(model, apparent_erasures(model)).merged().with_choices_as_checks()
    detectors = model.num_detectors
    columns, column_of = model.visible_symptoms()

    plain, conditioned = ~model.is_heralded & (column_of >= 0), model.is_heralded & (column_of >= 0)
    log_odds = np.full(columns.shape[0], np.inf)
    log_odds[column_of[plain]] = log_odds_against(model.probabilities[plain], np.inf)
    # Given its herald, a mechanism competes with those of that herald which no detector sees.
    unseen = model.is_heralded & (column_of < 0)
    silent = np.bincount(model.heralds[unseen], model.probabilities[unseen], detectors)
    with np.errstate(divide="ignore"):
        herald_odds = np.log(silent[model.heralds[conditioned]] / model.probabilities[conditioned])
    needed = ~_implied_coins(columns, column_of[conditioned], model.heralds[conditioned], herald_odds)
    conditioned[conditioned], herald_odds = needed, herald_odds[needed]
    integers = (as_integers or fixed_point)(np.concatenate([log_odds, herald_odds]))
    priors, herald_priors = np.split(integers, [len(log_odds)])

    by_herald = np.argsort(model.heralds[conditioned], kind="stable")
    heralds = model.heralds[conditioned][by_herald]
    used = np.unique(columns[:, :detectors].indices)
    check_of_input = np.full(detectors, UNUSED, np.int32)
    check_of_input[heralds[herald_priors[by_herald] < 0]] = LIKELY_ERROR
    check_of_input[used] = np.arange(len(used))
    starts = np.searchsorted(heralds, np.arange(detectors + 1)).astype(np.uint32)
    of_herald = Rows(starts, column_of[conditioned][by_herald].astype(np.uint32))
    checks, outputs = columns[:, used], columns[:, detectors:]
    return BpGraph(
        rows(checks.T),
        rows(checks),
        rows(outputs.T),
        rows(outputs),
        priors,
        check_of_input,
        of_herald,
        herald_priors[by_herald],
    )


def _implied_coins(
    columns: Matrix, conditioned: np.ndarray, heralds: np.ndarray, odds: np.ndarray
) -> np.ndarray:
    """Marks the highest weight of a herald's three even-odds columns that sum to zero, like X, Y and Z.

    Two fair coins already make the third. With all three, every check has two unknowns and says nothing.
    """
    coins = np.flatnonzero(np.abs(odds) < 1e-6)
    coins = coins[np.bincount(heralds[coins])[heralds[coins]] == 3]
    triples = coins[np.lexsort((gf2.row_weights(columns)[conditioned[coins]], heralds[coins]))].reshape(-1, 3)
    sums = gf2.mod2(sum(columns[conditioned[member]] for member in triples.T))
    return np.isin(np.arange(len(odds)), triples[gf2.row_weights(sums) == 0, 2])


def rows(matrix: Matrix) -> Rows:
    matrix = gf2.mod2(matrix)
    return Rows(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))


def fixed_point(log_odds: np.ndarray) -> np.ndarray:
    """Log-likelihood ratios as the kernels' integers."""
    largest = np.abs(log_odds[np.isfinite(log_odds)]).max(initial=1e-6)
    return np.rint(np.clip(log_odds * (_LARGEST_PRIOR / largest), -_RULED_OUT, _RULED_OUT)).astype(np.int16)


def odd_words(stream: SeededStream, count: int) -> np.ndarray:
    """Odd 16-bit integers, whose products in a kernel stand for independent uniform ones."""
    return (stream.words(count) >> np.uint64(48) | np.uint64(1)).astype(np.int16)


def message_limit(graph: BpGraph) -> int:
    """The largest message, such that a column's messages and prior seldom saturate 16 bits together."""
    degree = int(np.diff(graph.checks_by_column.starts).max(initial=1))
    return int(np.clip((2**15 - 1 - _RULED_OUT) // degree, 2 * _LARGEST_PRIOR, 2**13))


def as_words(shots: np.ndarray) -> np.ndarray:
    """Rows of bytes, padded to rows of 64-bit words."""
    words = np.zeros((len(shots), (shots.shape[1] + 7) // 8), np.uint64)
    words.view(np.uint8)[:, : shots.shape[1]] = shots
    return words


class Solver:
    """The buffers for one graph. Shots that do not converge go to OSD, unless ``order`` is None.

    Legs without seeds have no memory, and stand for plain min-sum.
    """

    def __init__(self, graph: BpGraph, legs: Legs, scaling: float, order: int | None) -> None:
        self._graph, self._legs, lanes = graph, legs, kernels.new_lanes(graph)
        self._scales = round(scaling * ONE), message_limit(graph)
        if len(legs.seeds):
            self._propagate: Callable[[ShotBuffer], int] = functools.partial(
                kernels.relay, graph, lanes, kernels.new_lane_state(graph), legs, *self._scales
            )
        else:
            self._propagate = functools.partial(
                kernels.min_sum, graph, lanes, legs.first_iterations, *self._scales
            )
        self._order = None if order is None else min(order, len(graph.priors))
        room = 0 if order is None else kernels.LANES + _STUCK_BYTES // (2 * len(graph.priors) + 8)
        self._rank = np.full(1, -1)
        self._stuck_shots = np.empty(room, np.int64)
        self._stuck_posteriors = np.empty((room, len(graph.priors)), np.int16)
        no_syndrome = np.zeros((1, (len(graph.check_of_input) + 7) // 8), np.uint8)
        self(no_syndrome)  # Compile now, and not in a timed batch.

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        graph, words = self._graph, as_words(shots)
        predictions = np.zeros((len(shots), (len(graph.outputs.starts) + 6) // 8), np.uint8)
        batch = ShotBuffer(
            words, predictions, np.zeros(4, np.int64), self._stuck_shots, self._stuck_posteriors
        )
        while batch.cursor[0] < len(shots) or batch.cursor[1]:
            stuck = self._propagate(batch)
            if self._order is not None:
                kernels.ordered_statistics(graph, self._order, batch, stuck, self._rank)
        return predictions

    def for_one_shot(self, frame: Frame) -> tuple[Any, ...]:
        """What ``one_by_propagation`` holds, to give the same answers. The graph must have no heralds."""
        from qsim_codes.kernels.bp._one_shot import new_beliefs

        graph, words, beliefs = self._graph, as_words(frame.offset[None]), new_beliefs(self._graph)
        prediction = np.zeros((1, (len(frame.columns) + 7) // 8), np.uint8)
        cursor, stuck = np.zeros(4, np.int64), np.zeros(1, np.int64)
        batch = ShotBuffer(words, prediction, cursor, stuck, beliefs.posteriors.reshape(1, -1))
        shot, order = words.view(np.uint8)[0], -1 if self._order is None else self._order
        return frame, shot, graph, beliefs, self._legs, *self._scales, order, batch, self._rank


class PropagatingDecoder(ModelDecoder):
    """A decoder that is one ``Solver``."""

    @abc.abstractmethod
    def solver(self, model: ErrorModel) -> Solver: ...

    def _prepare(self, model: ErrorModel) -> Predict:
        return self.solver(model)
