"""The recovery of the greatest entanglement fidelity, with a certificate from the dual program.

With Kraus operators as rows r, the fidelity is the sum of r C r^dagger for a matrix C that the noisy code
gives. That is linear in the Choi matrix, so the optimum is a semidefinite program. Its dual says that no
channel has a fidelity above tr Y, for any Y on the output with I (x) Y >= C.
"""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from qsim_codes.decoders._registry import require_package
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.exact._decoders import Decoded, DecodingSetting, ExactDecoder, exact_decoders
from qsim_codes.exact._noisy_code import Branch, Noisy, NoisyBlocks, thin_svd, with_least_environment
from qsim_codes.exact._recovery import KrausRecovery
from qsim_codes.spec._arguments import Count, Range

LARGEST_PROGRAM = 2048
_ROUNDS, _STEPS = 30, 10  # Of the power iteration. A round ends with a certificate.


@exact_decoders.register_as("optimal")
def optimal_recovery(
    tolerance: Annotated[float, Range(0, 1)] = 1e-6, iterations: Count = 2500
) -> ExactDecoder:
    """The recovery of the least entanglement infidelity, from a semidefinite program. It needs cvxpy.

    A power iteration starts from the Petz map. Where that stalls, cvxpy solves the program, and the
    iteration refines its answer. Either way the result is a channel to rounding, and a solution of the
    dual program proves that no channel is better by more than the result's ``optimality_gap``.

    Args:
        tolerance: The gap to reach, as a fraction of the infidelity. A larger gap gives a warning,
            unless it is at the level of rounding.
        iterations: The most iterations of cvxpy's solver, SCS. With 0 it is never called.

    Returns:
        A decoder for ``decode_exactly`` and exact studies.

    References:
        Fletcher, Shor and Win (2007), arXiv:quant-ph/0606035, for the program.
        Reimpell and Werner (2005), arXiv:quant-ph/0307138, for the iteration.
    """
    for package in ("cvxpy", "scs"):
        require_package("optimal", package, package, "sos")
    return _Optimal(tolerance, iterations)


def require_program_in_reach(side: int, what: str) -> None:
    if side > LARGEST_PROGRAM:
        raise InputError(
            f"the optimal recovery of {what} has a Choi matrix of {side:,} rows, past the limit of "
            f"{LARGEST_PROGRAM:,}. Use fewer qubits, or petz, whose infidelity is at most twice as large."
        )


class _Solution(NamedTuple):
    """A channel's Kraus operators and infidelity, and an infidelity that no channel goes below."""

    operators: np.ndarray
    infidelity: float
    least: float


class _Program:
    """The program on the support of the noisy code, in real numbers if C is real."""

    def __init__(self, noisy: Noisy, tolerance: float) -> None:
        factor = noisy.factor() if isinstance(noisy, NoisyBlocks) else noisy
        output, _, self.d = factor.shape
        if output * self.d <= LARGEST_PROGRAM:
            columns = factor.transpose(0, 2, 1).reshape(output * self.d, -1)
            if np.abs((columns @ columns.conj().T).imag).max() < 1e-16:
                factor = np.concatenate([factor.real, factor.imag], axis=1)
        self.support, values, right = thin_svd(with_least_environment(factor).reshape(output, -1))
        reduced = with_least_environment((values[:, None] * right).reshape(len(values), -1, self.d))
        self.adjoints = reduced.conj().transpose(1, 2, 0) / self.d
        self._rows = self.adjoints.reshape(len(self.adjoints), -1)
        self._objective = self._rows.conj().T @ self._rows
        self._tolerance = tolerance
        self.rounding = 2 * len(self._objective) * float(np.finfo(float).eps)

    def _gradient(self, operators: np.ndarray) -> np.ndarray:
        return (operators.reshape(len(operators), -1) @ self._rows.conj().T @ self._rows).reshape(
            operators.shape
        )

    def certified(self, operators: np.ndarray) -> _Solution:
        """At the optimum, Y is the partial trace of C times the Choi matrix. Elsewhere it needs raising."""
        size = operators.shape[2]
        dual = np.tensordot(operators.conj(), self._gradient(operators), ([0, 1], [0, 1]))
        dual = (dual + dual.conj().T) / 2
        excess = np.maximum(np.linalg.eigvalsh(self._objective - np.kron(np.eye(self.d), dual)), 0)
        # Add a multiple of I to Y, or d times the excess's partial trace, which dominates the excess.
        raised, infidelity = min(size * excess[-1], self.d * excess.sum()), 1 - np.trace(dual).real
        return _Solution(operators, float(infidelity), float(infidelity - raised))

    def is_solved(self, solution: _Solution) -> bool:
        gap = solution.infidelity - solution.least
        return gap <= max(self._tolerance * solution.infidelity - self.rounding, self.rounding)

    def refined(self, start: np.ndarray) -> _Solution:
        """The power iteration, with momentum that restarts when it points the wrong way."""
        operators = previous = _nearest_channel(start)
        best, run = self.certified(operators), 0
        for _ in range(_ROUNDS):
            if self.is_solved(best):
                break
            for _ in range(_STEPS):
                ahead = operators + run / (run + 3) * (operators - previous)
                previous, operators = operators, _nearest_channel(self._gradient(ahead))
                run = 0 if np.vdot(ahead - operators, operators - previous).real > 0 else run + 1
            best = _better(self.certified(operators), best)
        return best

    def solver_operators(self, infidelity: float, iterations: int) -> np.ndarray | None:
        """The Kraus operators of cvxpy's answer, which is a channel only to the solver's tolerance."""
        import cvxpy

        size, is_real = self.adjoints.shape[2], np.isrealobj(self._objective)
        choi = cvxpy.Variable(self._objective.shape, symmetric=is_real, hermitian=not is_real)
        fidelity = cvxpy.sum(cvxpy.multiply(self._objective.conj(), choi))
        traced = sum(choi[at : at + size, at : at + size] for at in range(0, self.d * size, size))
        problem = cvxpy.Problem(
            cvxpy.Maximize(fidelity if is_real else cvxpy.real(fidelity)), [choi >> 0, traced == np.eye(size)]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Its accuracy is judged by the certificate.
            try:
                accuracy = max(self._tolerance * infidelity / 100, 1e-13)
                problem.solve(solver="SCS", eps_abs=accuracy, eps_rel=accuracy, max_iters=iterations)
            except cvxpy.SolverError:
                return None
        if choi.value is None:
            return None
        values, vectors = np.linalg.eigh(choi.value)
        return (vectors * np.sqrt(np.maximum(values, 0))).conj().T.reshape(-1, self.d, size)


def _nearest_channel(operators: np.ndarray) -> np.ndarray:
    """The stacked operators' polar factor, which is an isometry however ill-conditioned they are."""
    left, _, right = np.linalg.svd(operators.reshape(-1, operators.shape[2]), full_matrices=False)
    return (left @ right).reshape(operators.shape)


def _better(first: _Solution, second: _Solution) -> _Solution:
    best = min(first, second, key=lambda solution: solution.infidelity)
    return best._replace(least=max(first.least, second.least))


class _Optimum(NamedTuple):
    recovery: KrausRecovery
    infidelity: float
    gap: float
    is_solved: bool


@dataclass(frozen=True, eq=False)
class _Optimal(ExactDecoder):
    tolerance: float
    iterations: int

    def fitted(self, setting: DecodingSetting) -> ExactDecoder:
        require_program_in_reach(setting.support * setting.code.shape[1], setting.code.name)
        return self

    def recovery(self, branch: Branch) -> KrausRecovery:
        found = self._optimum(branch.assumed)
        if not found.is_solved:
            self._warn(found.infidelity, found.gap)
        return found.recovery

    def decode(self, branches: Iterable[Branch]) -> Decoded:
        state, infidelity, gap, is_solved, is_matched = np.zeros(()), 0.0, 0.0, True, True
        for branch in branches:
            found = self._optimum(branch.assumed)
            state = state + branch.weight * found.recovery.decoded(branch.actual)
            infidelity, gap = infidelity + branch.weight * found.infidelity, gap + branch.weight * found.gap
            is_solved, is_matched = is_solved and found.is_solved, is_matched and branch.is_matched
        if not is_solved and gap > self.tolerance * infidelity:
            self._warn(infidelity, gap)
        # Under other noise the certificate says nothing of the infidelity that is reported.
        return state, {"optimality_gap": gap} if is_matched else {}

    def _optimum(self, noisy: Noisy) -> _Optimum:
        program = _Program(noisy, self.tolerance)
        best = program.refined(program.adjoints)  # Their polar factor is the Petz map.
        if self.iterations and not program.is_solved(best):
            start = program.solver_operators(best.infidelity, self.iterations)
            best = best if start is None else _better(program.refined(start), best)
        _, weights, rows = thin_svd(best.operators.reshape(len(best.operators), -1))
        operators = (weights[:, None] * rows).reshape(-1, *best.operators.shape[1:])
        gap = max(best.infidelity - best.least, 0) + program.rounding
        return _Optimum(
            KrausRecovery(program.support, operators), best.infidelity, gap, program.is_solved(best)
        )

    def _warn(self, infidelity: float, gap: float) -> None:
        warnings.warn(
            f"optimal reached an infidelity of {infidelity:.6g} under the noise that it was built for, but "
            f"the optimum may be up to {gap:.2g} lower, which misses tolerance={self.tolerance:g}. "
            f"Allow more than iterations={self.iterations}.",
            StudyWarning,
            2,
        )
