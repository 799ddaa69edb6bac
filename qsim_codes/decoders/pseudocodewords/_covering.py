"""The covering program of Lemma 7.4, and the pseudocodeword that solves it."""

import warnings
from dataclasses import dataclass

import numpy as np

from qsim_codes.decoders.pseudocodewords._relaxation import Monomial, Relaxation
from qsim_codes.errors import GaveUp

MAX_ROWS = {"scs": 400, "clarabel": 70}
"""Clarabel factors a dense matrix with a row for each entry of the moment matrix."""
TOLERANCE = 1e-4


@dataclass(frozen=True)
class Pseudocodeword:
    relaxation: Relaxation
    moments: np.ndarray

    def chances(self, given: Monomial = ()) -> np.ndarray:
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
