"""Low-weight logical operators of a staged code, from the sparse graphs of its first stage.

An error on message qubits that the first stage's checks miss reaches no later stage, so it keeps its weight
in the whole code. The search is limited by work, so every machine finds the same operators.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes.composite._stage import Stage

# The largest set, the beam's width and the most violated checks: among all columns, among the thin ones,
# which hold low weights, and in a stack that has no thin ones.
_ANY_COLUMNS, _THIN_COLUMNS, _THICK_COLUMNS = (6, 1 << 11, 5), (40, 1 << 15, 5), (16, 1 << 13, 12)
_MOST_CHECKS_ELIMINATED = 5000
_MOST_BRANCHES = 1 << 20  # In one step. A whole search may take a few times as many.
_MOST_WORK = 6 * _MOST_BRANCHES
_TRIED = 16


def low_weight_logical(stages: Sequence[Stage], num_qubits: int, pauli: str) -> np.ndarray:
    """The qubits of the lowest-weight logical operator found that is made of ``pauli``, X or Z."""
    first = stages[0]
    graph, across, idle, seeing = (
        (first.b, first.d, first.x_checks, first.z_checks)
        if pauli == "X"
        else (first.a, first.d.T, first.z_checks, first.x_checks)
    )
    thin = np.flatnonzero(gf2.row_weights(gf2.mod2(graph.T)) <= 3)
    searches = [(graph, first.message, _ANY_COLUMNS), (graph[:, thin], first.message[thin], _THIN_COLUMNS)]
    if len(stages) == 1:  # No later stage guards the check qubits.
        searches.append((gf2.hstack([graph, across]), np.concatenate([first.message, idle]), _ANY_COLUMNS))
    elif not len(thin):
        searches.append((graph, first.message, _THICK_COLUMNS))
    # A set of columns passes the first stage's checks together with the check qubits that it violates.
    # Later stages spread an error on a check qubit over many more.
    spread, candidates = 1 if len(stages) == 1 else num_qubits, []
    for checks, qubits, limits in searches:
        found = sorted(_nearly_dependent(checks, *limits), key=lambda s: len(s[0]) + spread * len(s[1]))
        candidates += [[*qubits[columns], *seeing[violated]] for columns, violated in found[:_TRIED]]
    if not len(thin) and graph.shape[0] <= _MOST_CHECKS_ELIMINATED:  # Heavy words, which no beam reaches.
        words = gf2.supports(gf2.null_space(graph[:, : 2 * graph.shape[0]]))
        candidates += [list(first.message[columns]) for columns in sorted(words, key=len)[:1]]
    by_qubit = gf2.pack(gf2.from_supports(candidates, num_qubits).T)
    gates = [[pair if pauli == "X" else pair[::-1] for pair in stage.cnots()] for stage in stages]
    for group in (group for stage in gates[1:] for group in stage):
        kernels.add_rows(by_qubit, *group)
    operators = gf2.mod2(gf2.unpack(by_qubit, len(candidates)).T)

    # Unencode each operator: it must flip a message qubit, and no check qubit's measurement.
    for group in (group for stage in gates[::-1] for group in stage[::-1]):
        kernels.add_rows(by_qubit, *group)
    measured = np.concatenate([stage.z_checks if pauli == "X" else stage.x_checks for stage in stages])
    flips, fires = (np.bitwise_or.reduce(by_qubit[qubits]) for qubits in (first.message, measured))
    logicals = operators[gf2.unpack((flips & ~fires)[None], len(candidates)).indices]
    return np.sort(logicals[[gf2.row_weights(logicals).argmin()]].indices)


def _nearly_dependent(
    checks: Matrix, largest: int, beam: int, most_violated: int
) -> Iterator[tuple[np.ndarray, list[int]]]:
    """For each size, a few sets of columns that violate the fewest checks, with those checks.

    It is a beam search. A set grows from its first column, by a column on its first violated check.
    """
    by_column = gf2.mod2(checks.T)
    chosen, syndromes = np.arange(checks.shape[1])[:, None], by_column
    beam = min(beam, 1 + _MOST_BRANCHES // gf2.row_weights(checks).max(initial=1))
    work = 0
    while len(chosen):
        weights = gf2.row_weights(syndromes)
        best = np.argsort(weights, kind="stable")[:beam]
        tried = best[:_TRIED]
        yield from zip(chosen[tried], gf2.supports(syndromes[tried]), strict=True)
        if not weights[best[0]] or chosen.shape[1] == largest or work > _MOST_WORK:
            return
        best = best[weights[best] <= most_violated]
        branches = checks[syndromes.indices[syndromes.indptr[best]]]
        parents, columns = best[gf2.entry_rows(branches)], branches.indices
        work += len(columns)
        is_new = (columns > chosen[parents, 0]) & (chosen[parents] != columns[:, None]).all(axis=1)
        parents, columns = parents[is_new], columns[is_new]
        chosen = np.column_stack([chosen[parents], columns])
        syndromes = gf2.mod2(syndromes[parents] + by_column[columns])
