"""Solving a concatenated code's inner and outer checks together, on the likeliest symbols."""

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._packing import Packing
from qsim_codes.codes._construction import Concatenation, Stages, built_by
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome.concatenated._edge_sets import packed
from qsim_codes.kernels.symbols._spans import Stacked, solve_stacked

_MOST_CHECKS = 2048
_MOST_CELLS = 1 << 24
_MOST_STAGED = 512


class JointSolver:
    """Its work is cubic in the outer checks, so it is only for a code that it ``fits``."""

    @staticmethod
    def fits(code: StabilizerCode) -> bool:
        outer = built_by(code, Concatenation).outer
        if isinstance(outer.construction, Stages):  # Its checks are dense, and slow to build.
            return outer.num_qudits <= _MOST_STAGED
        checks = len(outer.check_types)
        return checks <= _MOST_CHECKS and checks * outer.num_qudits <= _MOST_CELLS

    def __init__(self, code: StabilizerCode) -> None:
        self._blocks = blocks = Blocks(code)
        self._packing, inner, outer = Packing(code.q), blocks.inner, blocks.outer
        units = np.eye(2 * inner.num_qudits, dtype=np.int32)
        parts = linear.dense(effects(inner, inner.stabilizers)), blocks.actions(units), units
        checks, actions, own = (packed(self._packing, part) for part in parts)
        seen = self._packing.pack_columns(effects(outer, outer.stabilizers).T)
        seen = seen if seen.size else np.zeros((len(seen), 1), np.int64)
        unknowns = np.arange(blocks.count * len(units)).reshape(1, blocks.count, -1)
        self._room = parts[0].shape[1] + parts[1].shape[1] + 1
        self._system = Stacked(
            np.hstack([checks, actions, own]),
            checks.shape[1],
            checks.shape[1] + actions.shape[1],
            seen[blocks.as_actions(np.arange(len(seen))[None])[0]],
            blocks.assembled(unknowns).reshape(2 * code.n, code.symbol_size),
            self._packing.places(np.arange(max(len(seen), len(units)) + 1)),
            self._packing.form,
        )

    def __call__(
        self, of_blocks: np.ndarray, of_outer: np.ndarray, scores: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Errors on the halves of highest score, indexed by shot, X or Z, and symbol; and which exist."""
        blocks, p = self._blocks, self._packing.p
        orders = np.argsort(-scores.reshape(len(scores), len(self._system.members)), axis=1, kind="stable")
        found = np.zeros((len(orders), blocks.count, 2 * blocks.inner.num_qudits), np.int32)
        inner, outer = (packed(self._packing, (p - part) % p) for part in (of_blocks, of_outer))
        solved = solve_stacked(self._system, orders, inner, outer, self._room, found)
        return blocks.assembled(found), solved
