"""The walk over a circuit that adds its faults, and keeps its loops rolled where they repeat."""

import functools
import itertools

from qsim_codes.errors import InputError
from qsim_codes.noise_models._operations import Loop, Operation, Piece, RoundStart, Tick, Verbatim
from qsim_codes.noise_models._placement import Placement, require_one_step
from qsim_codes.noise_models._records import RecordMap, reach

_MAX_UNROLLED = 10**8  # Characters. A piece counts for some too, since it takes time even if it is empty.
_PIECE_COST = 50


def with_faults(pieces: list[Piece], placement: Placement) -> str:
    """The noisy circuit's text. It means the same as if the loops had been flattened first."""
    return _Walk(placement).whole(pieces)


class _Walk:
    def __init__(self, placement: Placement) -> None:
        self._placement, self._records = placement, RecordMap()
        self._around, self._idling = functools.cache(placement.around), functools.cache(placement.idling)
        self._step: list[Operation] = []  # Since the last TICK, which may lie outside the present loop.
        self._unrolled = 0

    def whole(self, pieces: list[Piece]) -> str:
        text = self._block(pieces)
        return text + self._idling(tuple(self._step)) if self._noisy_operations() else text

    def _noisy_operations(self) -> list[Operation]:
        return [operation for operation in self._step if not operation.is_noiseless]

    def _block(self, pieces: list[Piece]) -> str:
        return "".join([self._piece(piece) for piece in pieces])

    def _piece(self, piece: Piece) -> str:
        if isinstance(piece, Operation):
            text, heralds = self._around(piece)
            self._records.add(piece.results, heralds)
            if self._placement.idles and not (piece.is_noiseless and piece in self._step):
                self._step.append(piece)
            return text
        if isinstance(piece, Tick):
            step, self._step = tuple(self._step), []
            is_idle = self._placement.idles and not piece.is_noiseless
            return f"{self._idling(step) if is_idle else ''}TICK{piece.tag}\n"
        if isinstance(piece, Verbatim):
            text = self._records.shifted(piece.text)
            self._records.add(piece.results)
            return text
        if isinstance(piece, RoundStart):
            return self._placement.before_round(piece.qubits)
        return self._loop(piece)

    def _loop(self, loop: Loop) -> str:
        """Passes are written one by one until the rest must be like the last.

        That holds once a pass leaves the step as it found it, and its rec targets stay within the loop.
        """
        records, passes = self._records, list[tuple[str, int]]()
        lookback = _reach(loop.body) if self._placement.erases else 0
        for done in range(loop.repetitions):
            step, results, heralds = self._step.copy(), records.results, records.heralds
            text = self._block(loop.body)
            results, heralds = records.results - results, records.heralds - heralds
            is_settled = done * results >= lookback or not records.heralds or not (results or heralds)
            if is_settled and step == self._step:
                passes.append((text, loop.repetitions - done))
                records.repeat(results, heralds, loop.repetitions - done - 1)
                break
            passes.append((text, 1))
            require_one_step(self._noisy_operations())  # Without a TICK, the step would grow for ever.
            self._unrolled += len(text) + _PIECE_COST * len(loop.body)
            if self._unrolled > _MAX_UNROLLED:
                raise InputError(
                    f"with noise, the passes of REPEAT {loop.repetitions} differ from each other, and there "
                    "are too many to write out. Use fewer, end each with a TICK, and let rec targets look "
                    "back only a few passes."
                )
        written = []
        for text, alike in itertools.groupby(passes, lambda each: each[0]):
            count = sum(times for _, times in alike)
            is_inline = count == 1 < loop.repetitions
            written.append(text if is_inline else f"REPEAT{loop.tag} {count} {{\n{text}}}\n")
        return "".join(written)


def _reach(pieces: list[Piece]) -> int:
    own = (reach(piece.text) for piece in pieces if isinstance(piece, Verbatim))
    return max([0, *own, *(_reach(piece.body) for piece in pieces if isinstance(piece, Loop))])
