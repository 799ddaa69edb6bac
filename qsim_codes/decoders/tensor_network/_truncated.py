"""A sweep at one bond dimension, as a program for the kernel."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qsim_codes.decoders.tensor_network._sweep import LayerSweep, Move

if TYPE_CHECKING:
    from qsim_codes.kernels.contraction._boundary import ContractionProgram

_MOST_ENTRIES = 2**23  # Each takes 64 bytes in double precision.


class _Step(NamedTuple):
    """A move with its bonds. That of a group also has the bond that results, and a tensor's address."""

    move: Move
    left: int
    right: int
    bond: int = 1
    address: int = 0

    @property
    def group(self) -> int:
        return 1 << len(self.move.group)

    @property
    def cost(self) -> int:
        each = {"apply": 4, "absorb": self.bond, "emit": 3 * self.bond * self.group}[self.move.kind]
        return each * self.left * self.right << len(self.move.after)

    @property
    def size(self) -> int:
        """Room for the centre that it makes, or for the one that it splits and three columns of padding."""
        if self.move.kind == "emit":
            return ((self.right << len(self.move.after)) + 3) * self.group * self.left
        return self.left * (self.bond if self.move.kind == "absorb" else self.right) << len(self.move.after)


class ClassWeights(NamedTuple):
    """With a row for each shot and a column for each class: the logarithm of the weight's magnitude, its
    sign, and the sum over all truncations of the share of the state's squared norm that was dropped."""

    logs: np.ndarray
    signs: np.ndarray
    dropped: np.ndarray


class TruncatedSweep:
    """``cost`` counts the multiplications for one class, and ``fits`` says if memory allows them."""

    def __init__(self, sweep: LayerSweep, chi: int) -> None:
        self.sweep, self.chi, self._steps = sweep, chi, list[_Step]()
        ahead, behind = list[tuple[int, int]](), list[tuple[int, int]]()
        # Layers fill two stacks in turn: one from address 0 upwards, and one from the end downwards.
        left, right, is_odd, used, sizes = 1, 1, False, 0, [0, 0]
        for move in sweep.moves:
            if move.kind == "turn":
                left, right, ahead, behind, is_odd, used = right, left, behind, [], not is_odd, 0
            elif move.kind == "apply":
                self._steps.append(_Step(move, left, right))
            elif move.kind == "absorb":
                self._steps.append(_Step(move, left, right, *ahead.pop()))
                right = self._steps[-1].bond
            else:
                height = left << len(move.group)
                bond = min(chi, height, right << len(move.after))
                address, used = -used - bond * height if is_odd else used, used + bond * height
                behind.append((left, address))
                self._steps.append(_Step(move, left, right, bond, address))
                left, sizes[is_odd] = bond, max(sizes[is_odd], used)
        self._stacks_size, self._centre_size = 1 + sum(sizes), max(step.size for step in self._steps)
        self.cost = sum(step.cost for step in self._steps)
        self.fits = self._stacks_size + 2 * self._centre_size <= _MOST_ENTRIES

    @cached_property
    def _program(self) -> "ContractionProgram":
        from qsim_codes.kernels.contraction._boundary import ABSORB, APPLY, EMIT, ContractionProgram

        rows, tables, start = [], [], 0
        for step in self._steps:
            move, kind = step.move, {"apply": APPLY, "absorb": ABSORB, "emit": EMIT}[step.move.kind]
            values = 1 << len(move.before if kind == ABSORB else move.after)
            address = move.time if kind == APPLY else step.address % self._stacks_size
            rows.append((kind, values, step.left, step.right, step.group, step.bond, start, address))
            if kind != ABSORB:
                tables.append(self.sweep.table(move))
                start += len(tables[-1][0])
        return ContractionProgram(np.array(rows), *map(np.concatenate, zip(*tables, strict=True)))

    def contract(self, errors: np.ndarray, dtype: type[np.floating]) -> ClassWeights:
        """The weight of each class beside each error."""
        from qsim_codes.kernels.contraction._boundary import PADDING, contract
        from qsim_codes.kernels.contraction._floats import workspace

        bits = self.sweep.num_class_bits
        classes = np.arange(1 << bits) >> np.arange(bits)[:, None] & 1
        parities = np.repeat(self.sweep.parities @ errors.T & 1, 1 << bits, axis=1)
        parities[:bits] ^= np.tile(classes.astype(parities.dtype), len(errors))
        inputs = np.ascontiguousarray((self.sweep.opening @ parities).T)
        spaces = workspace(2 * (PADDING + self._centre_size), dtype), workspace(self._stacks_size, dtype)
        found = np.empty((3, len(inputs)))
        contract(self._program, inputs, *spaces, 1e4 * float(np.finfo(dtype).tiny), *found)
        return ClassWeights(*found.reshape(3, len(errors), 1 << bits))
