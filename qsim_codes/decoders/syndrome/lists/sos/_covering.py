"""The covering program of Lemma 7.4, and the rounding of its solution: steps (i) to (iv) of Algorithm 7.7."""

import bisect
import functools
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np

from qsim_codes.decoders.syndrome.lists.sos._events import Events
from qsim_codes.decoders.syndrome.lists.sos._relaxation import Monomial, Relaxation
from qsim_codes.errors import GaveUp

TOLERANCE = 1e-4


@dataclass(frozen=True)
class Pseudocodeword:
    relaxation: Relaxation
    moments: np.ndarray

    def marginals(self, given: Monomial = ()) -> np.ndarray:
        """The pseudo-probability of every event, conditioned on fewer events than the degree."""
        index, events = self.relaxation.index, self.relaxation.events
        joint = np.ones(len(events.vertices))
        for event in self.relaxation.open.tolist():
            place = index.get(tuple(sorted({*given, event})))
            joint[event] = 0 if place is None else max(self.moments[place], 0) + TOLERANCE**3
        return joint / np.maximum(np.bincount(events.vertices, joint), TOLERANCE**3)[events.vertices]


def covering(relaxation: Relaxation, solver: str, iterations: int) -> Pseudocodeword | None:
    """The pseudocodeword whose mean embedding is shortest. None if the solver proves that there is none."""
    if not len(relaxation.open):
        return Pseudocodeword(relaxation, np.ones(1)) if relaxation.slacks()[0, 0] >= 0 else None
    import cvxpy

    moments, rows = cvxpy.Variable(len(relaxation.index), nonneg=True), len(relaxation.rows)
    problem = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.sum_squares(moments[relaxation.embedding()])),
        [
            moments[0] == 1,
            relaxation.identities() @ moments == 0,
            relaxation.slacks() @ moments >= 0,
            cvxpy.reshape(relaxation.moment_matrix() @ moments, (rows, rows), order="C") >> 0,
        ],
    )
    solved = [cvxpy.OPTIMAL]
    if solver == "scs":
        options = {"max_iters": iterations, "eps_abs": TOLERANCE, "eps_rel": TOLERANCE}
    else:  # What Clarabel calls almost solved still meets the tolerance that SCS is given.
        options = {"max_iter": iterations, "reduced_tol_feas": TOLERANCE, "max_threads": 1}
        solved.append(cvxpy.OPTIMAL_INACCURATE)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=solver.upper(), **options)
        status = problem.status
    except cvxpy.SolverError:
        status = cvxpy.SOLVER_ERROR
    if status == cvxpy.INFEASIBLE:
        return None
    if status not in solved:
        raise GaveUp(
            f"sos: {solver} did not converge in {iterations:,} iterations, on a program of "
            f"{len(relaxation.index):,} moments (status: {status}). Raise iterations, or change solver."
        )
    return Pseudocodeword(relaxation, moments.value)


def conditioned(
    pseudocodeword: Pseudocodeword, most: int, repetitions: int, random: np.random.Generator
) -> list[tuple[np.ndarray, int]]:
    """The events' marginals, given the sampled values of 1 to ``most`` symbols, and how often drawn."""
    events, marginals = pseudocodeword.relaxation.events, functools.cache(pseudocodeword.marginals)
    # Conditioning on a symbol whose value is certain would change nothing.
    symbols = np.unique(events.vertices[events.is_right & events.is_open])
    most = min(most, len(symbols))

    @functools.cache
    def choices(given: Monomial, symbol: int) -> tuple[list[int], list[float]]:
        own = np.flatnonzero(events.vertices == symbol)
        return own.tolist(), np.cumsum(marginals(given)[own]).tolist()

    drawn: Counter[Monomial] = Counter()
    for _ in range(repetitions):
        given: Monomial = ()
        for symbol in random.permutation(symbols)[: random.integers(min(1, most), most + 1)]:
            own, totals = choices(given, symbol)
            if totals[-1]:  # Otherwise the last value drawn owed its weight to the solver's tolerance.
                given = tuple(sorted((*given, own[bisect.bisect_left(totals, random.random() * totals[-1])])))
        drawn[given] += 1
    return [(marginals(given), count) for given, count in drawn.items()]


def rounded(
    events: Events, marginals: np.ndarray, count: int, rounding: str, random: np.random.Generator
) -> np.ndarray:
    """Distinct words with a value drawn for each block: ``count`` independently, and one per threshold."""
    blocks = [np.flatnonzero(events.vertices == block) for block in range(events.blocks)]
    totals = [np.cumsum(marginals[own]) for own in blocks]
    draws = []
    if rounding != "threshold":
        draws.append(random.random((count, len(blocks))))
    if rounding != "independent":
        steps = np.unique(np.concatenate([[0.0], *totals]))
        middles = (steps[1:] + steps[:-1])[np.diff(steps) > TOLERANCE] / 2
        draws.append(np.repeat(middles[:, None], len(blocks), axis=1))
    chosen = [
        own[np.searchsorted(total[:-1], column, "right")]
        for own, total, column in zip(blocks, totals, np.vstack(draws).T, strict=True)
    ]
    return events.words[np.unique(np.column_stack(chosen), axis=0)].sum(axis=1, dtype=np.int32)
