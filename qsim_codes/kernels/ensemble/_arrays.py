"""The arrays that the ensemble's kernels take. This module does not import numba.

Weights are log-likelihood ratios in units of SOFT_UNIT.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels.bp._arrays import BpGraph, Rows

NO_RIVAL = 1 << 40
"""The weight of a solution that has not been found."""


class PartGraph(NamedTuple):
    """One sector of the rewired graph. Its columns are parts: what mechanisms flip in this sector.

    A part's prior in ``graph`` is that of the mechanism which flips nothing else. Row i of ``partners``
    lists the parts of the other sector with which part i forms a mechanism, and ``joint_weights`` has those
    mechanisms' weights. ``marginals`` are the weights of the parts by whatever mechanism.
    """

    graph: BpGraph
    partners: Rows
    joint_weights: np.ndarray
    marginals: np.ndarray
    seeds: np.ndarray


class MemberSettings(NamedTuple):
    """How a member runs: sum-product if ``soft``, else min-sum, with messages times ``scaling / 32768``.

    The priors of every member but the first are shifted at random, over an interval of width ``noise``.
    """

    iterations: int
    soft: bool
    scaling: int
    noise: int


class MemberRuns(NamedTuple):
    """Run i decodes row ``shots[i]`` of ``words``, perturbed by ``multipliers[i]``, or not if that is 0.

    If ``beliefs`` is empty, a run stops once the sectors with outputs are satisfied, and fills ``converged``
    and its zeroed row of ``predictions``. Otherwise it fills its row of ``beliefs`` with the evidence against
    each part of the first sector and then of the second, averaged over the last iterations.
    """

    words: np.ndarray
    shots: np.ndarray
    multipliers: np.ndarray
    converged: np.ndarray
    predictions: np.ndarray
    beliefs: np.ndarray


class MechanismTable(NamedTuple):
    """The whole model, with no negative weight.

    A solution's logical class is the sum of its mechanisms' ``labels``, of ``label_bits`` bits. Row j of
    ``parts`` has the places in a row of beliefs of mechanism j's two parts; a missing one points at a 0.
    """

    graph: BpGraph
    labels: np.ndarray
    label_bits: int
    parts: np.ndarray


class Solutions(NamedTuple):
    """Solution i is the mechanisms ``columns[i, : sizes[i]]``, with its weight and its class."""

    columns: np.ndarray
    sizes: np.ndarray
    weights: np.ndarray
    labels: np.ndarray


def new_solutions(count: int, mechanisms: MechanismTable) -> Solutions:
    longest = len(mechanisms.graph.checks.starts) + LONGEST_CHAIN
    sizes, labels = np.zeros((2, count), np.int64)
    return Solutions(np.empty((count, longest), np.int32), sizes, np.full(count, NO_RIVAL), labels)


class SearchLimits(NamedTuple):
    """A tableau starts with ``least_columns`` and ``per_event`` more for each detection event.

    It has at most ``most_columns``, unless those do not explain the shot. A descent tries a chain for every
    ``columns_per_kick`` columns, and at most ``kicks``.
    """

    least_columns: int
    per_event: int
    most_columns: int
    kicks: int
    columns_per_kick: int


LONGEST_CHAIN = 3
"""The most columns that one step of the search adds together."""
