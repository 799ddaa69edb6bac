"""Decoding the syndromes of a parity-check matrix, with any decoder of error models."""

import itertools
import threading
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import sinter
from numpy.typing import ArrayLike

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import BuiltInDecoder, Compiled, capabilities_of, compile_decoder
from qsim_codes.decoders._matrix_problem import MatrixProblem, as_numbers
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem.bp._solvers import PropagatingDecoder
from qsim_codes.errors import GaveUp, InputError
from qsim_codes.kernels.bp._arrays import EXPLAINED, UNEXPLAINED
from qsim_codes.spec._provenance import provenance_of

_TABLE_CHECKS, _TABLE_COLUMNS = 16, 21
_OSD_ENTRIES = 20_000
_BATCH_CELLS = 1 << 24

# On a small matrix the call takes longer than the decoding, and the same syndromes keep coming.
_REMEMBERED_CHECKS, _REMEMBERED_BYTES = 128, 1 << 23
_BLOCK_BYTES = 500  # For the empty syndrome, the commonest. Copying more would let other threads in.
_PLAIN_TYPES = frozenset(np.dtype(f"<{code}") for code in "?bBhHiIlLqQ")

_OneShot = Callable[[bytes, np.ndarray], int]
"""Takes a syndrome's bytes and a copy of the likely columns, which it makes the correction."""


def matrix_decoder(checks: Any, priors: ArrayLike, decoder: str | sinter.Decoder = "auto") -> "MatrixDecoder":
    """A decoder that finds likely errors e with ``checks @ e % 2 == syndrome``.

    Args:
        checks: A matrix of 0 and 1, dense or scipy.sparse, of shape (m, n): a row for each check and a
            column for each independent error.
        priors: The probability of each column's error, of shape (n,), or one for them all. A column with
            prior 0 is in no correction, and one with prior 1 is in every correction.
        decoder: Any decoder of detector error models, as a spec or a ``sinter.Decoder``. ``auto`` takes
            ``lookup`` for a tiny matrix, ``matching`` for a graph, and otherwise ``bp_osd`` or, for a large
            matrix, ``relay``.

    Returns:
        An object whose ``decode`` takes syndromes, and whose ``choice`` is the spec of what runs.

    >>> hamming = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
    >>> matrix_decoder(hamming, 0.01).decode([1, 0, 1])
    array([0, 0, 0, 0, 1, 0, 0], dtype=uint8)
    """
    return MatrixDecoder(checks, priors, decoder)


def _choose(columns: gf2.Matrix) -> str:
    """Unlike a study's choice, it has to be quick on one syndrome, and cannot know the logical classes."""
    if columns.shape[0] <= _TABLE_COLUMNS and columns.shape[1] <= _TABLE_CHECKS:
        return "lookup"
    if gf2.row_weights(columns).max(initial=0) <= 2:
        return "matching"
    # Where belief propagation stalls, as on colour codes, relay's legs cost more than a small elimination.
    return "bp_osd(order=7)" if columns.nnz <= _OSD_ENTRIES else "relay(osd_order=7)"


class MatrixDecoder:
    """What ``matrix_decoder`` returns. It can be pickled, and threads that share it take turns.

    Attributes:
        choice: The spec of the decoder that runs, with all of its settings.
        shape: The numbers of checks and of columns.
    """

    def __init__(self, checks: Any, priors: ArrayLike, decoder: str | sinter.Decoder = "auto") -> None:
        self._problem = MatrixProblem(checks, priors)
        self._likely, self._frame = self._problem.likely, self._problem.new_frame()
        self._decoder = decoders.build(decoder)
        if capabilities_of(self._decoder).chooses:
            self._decoder = decoders.build(_choose(self._problem.columns))
        self.choice = str(provenance_of(self._decoder).full)
        self.shape: tuple[int, int] = self._problem.checks.shape
        self._syndrome_shape = self.shape[:1]
        if not capabilities_of(self._decoder).needs_errors:
            raise InputError(
                f"{self.choice} works from a code's construction, which a matrix does not show. Use a "
                "decoder of error models, such as auto, relay or bp_osd."
            )
        remembers = self.shape[0] <= _REMEMBERED_CHECKS and isinstance(self._decoder, BuiltInDecoder)
        self._room = remembers * _REMEMBERED_BYTES // (8 * self.shape[0] + self.shape[1] + 384)
        self._remembered: dict[bytes, Callable[[], np.ndarray]] = {}
        self._lock = threading.Lock()
        try:
            self._compiled, self._one_shot = _compile(self._decoder, self._problem, self._lock)
        except InputError as error:
            raise InputError(
                f"{self.choice} cannot decode this matrix, whose rows it takes as detectors and whose "
                f"columns as errors and observables: {error}"
            ) from None

    def __repr__(self) -> str:
        return f"<matrix decoder: {self.choice} on {self.shape[0]} checks and {self.shape[1]} columns>"

    def __reduce__(self) -> tuple[Any, ...]:
        return MatrixDecoder, (self._problem.checks, self._problem.priors, self._decoder)

    def decode(self, syndromes: Any, return_posteriors: bool = False, return_explained: bool = False) -> Any:
        """The correction of one syndrome, or of each row. It does not depend on the other rows.

        Args:
            syndromes: Zeros and ones of any numeric type, of shape (m,) or (shots, m).
            return_posteriors: Also return each column's probability of error given the syndrome, as float64
                in the shape of the corrections. Whatever the decoder, they come from up to 30 passes of
                sum-product belief propagation, and so are estimates where the Tanner graph has cycles.
            return_explained: Also return whether each correction explains its syndrome, as a bool or an
                array of shape (shots,). One that does not is then returned, and raises nothing.

        Returns:
            The corrections, as uint8 of shape (n,) or (shots, n). If more is asked for, a tuple of the
            corrections, the posteriors and the marks, in that order, without what was not asked for.

        Raises:
            InputError: No possible error has one of the syndromes.
            GaveUp: Some error has it, but the decoder found none, as ``bp`` may.
        """
        # Every step here shows in the time of a small code, as keyword-only arguments would.
        try:
            known = syndromes.shape == self._syndrome_shape and self._remembered.get(syndromes.tobytes())
        except AttributeError:
            known = None
        if known and not return_posteriors and not return_explained:
            return known()
        if type(syndromes) is not np.ndarray:
            syndromes = as_numbers(syndromes, "syndromes")
        if syndromes.shape == self._syndrome_shape:
            corrections, explained = self._decode_one(syndromes)
            if explained and not (return_posteriors or return_explained):
                return corrections
        else:
            corrections, explained = self._decode_rows(as_numbers(syndromes, "syndromes"))
        if not (return_explained or np.all(explained)):
            self._refuse(syndromes, np.atleast_1d(explained))
        answer: list[Any] = [corrections]
        if return_posteriors:
            answer.append(self._problem.posteriors(np.atleast_2d(syndromes)).reshape(corrections.shape))
        answer += [explained] * bool(return_explained)
        return tuple(answer) if len(answer) > 1 else corrections

    def _decode_one(self, syndrome: np.ndarray) -> tuple[np.ndarray, bool]:
        if known := self._remembered.get(data := syndrome.tobytes()):
            return known(), True
        correction = self._likely.copy()
        status = self._one_shot(data if syndrome.dtype in _PLAIN_TYPES else _bytes(syndrome), correction)
        if status != EXPLAINED:
            _require_binary(syndrome, 0)
        elif self._room > 0:
            self._room -= 1
            self._remembered[data] = correction.copy().copy if data.strip(b"\0") else _copies(correction)
        return correction, status == EXPLAINED

    def _decode_rows(self, syndromes: np.ndarray) -> tuple[np.ndarray, Any]:
        from qsim_codes.kernels.bp._corrections import correct_rows

        if syndromes.shape[1:] != self._syndrome_shape:
            checks = self.shape[0]
            raise InputError(
                f"the matrix has {checks:,} checks, so syndromes must have shape ({checks},) or "
                f"(shots, {checks}), not {syndromes.shape}."
            )
        frame, step = self._frame, max(64, _BATCH_CELLS // (sum(self.shape) + 1))
        corrections, explained = np.tile(self._likely, (len(syndromes), 1)), np.ones(len(syndromes), np.bool_)
        for start in range(0, len(syndromes), step):
            part = slice(start, start + step)
            _require_binary(syndromes[part], start)
            shots = np.ascontiguousarray(gf2.pack_bytes(syndromes[part] != 0) ^ frame.offset)
            fired = shots.any(axis=1)
            predictions = np.zeros((len(shots), (len(frame.columns) + 7) // 8), np.uint8)
            with self._lock:
                if fired.any():
                    predictions[fired] = self._compiled.decode_quietly(shots[fired]).predictions
                correct_rows(frame, shots, predictions, corrections[part], explained[part])
        return corrections, explained

    def _refuse(self, syndromes: np.ndarray, explained: np.ndarray) -> NoReturn:
        left = np.flatnonzero(~explained)
        which = "the syndrome" if syndromes.ndim == 1 else f"the syndrome in row {left[0]}"
        remedy = f"{len(left):,} of {len(explained):,} are unexplained. " * (len(left) > 1)
        remedy += "With return_explained=True, decode marks such syndromes and returns the rest."
        if checks := self._problem.contradiction(np.atleast_2d(syndromes)[left[0]]):
            listed = ", ".join(map(str, checks[:12])) + ", ..." * (len(checks) > 12)
            what = f"check {listed}" if len(checks) == 1 else f"the sum of checks {listed}"
            raise InputError(
                f"no error explains {which}: no column with a prior strictly between 0 and 1 changes {what}, "
                f"and it has the wrong value. If checks can be misread, give each a column. {remedy}"
            )
        known = (
            "Some error has it" if checks == [] else "The matrix is too large to tell whether an error has it"
        )
        raise GaveUp(
            f"{self.choice} found no correction for {which}. {known}. bp_osd and auto find a correction "
            f"whenever one exists. {remedy}"
        )


def _copies(row: np.ndarray) -> Callable[[], np.ndarray]:
    """Hands out the rows of ever new blocks, which takes half as long as a copy of each."""
    block = np.tile(row, (max(1, _BLOCK_BYTES // (len(row) + 1)), 1))
    return itertools.chain.from_iterable(map(np.ndarray.copy, itertools.repeat(block))).__next__


def _bytes(syndrome: np.ndarray) -> bytes:
    bits = as_numbers(syndrome, "syndromes") == 1
    if np.count_nonzero(bits) != np.count_nonzero(syndrome):
        _require_binary(syndrome, 0)
    return bits.tobytes()


def _require_binary(syndromes: np.ndarray, first_row: int) -> None:
    if (wrong := (syndromes != 0) & (syndromes != 1)).any():
        place = np.argwhere(wrong)[0]
        row = f" of row {first_row + place[0]}" * (syndromes.ndim == 2)
        raise InputError(
            f"syndromes must hold only 0 and 1, but check {place[-1]}{row} is {syndromes[tuple(place)]}. "
            "If they are products with the matrix, reduce them modulo 2."
        )


def _compile(
    decoder: sinter.Decoder, matrix: MatrixProblem, lock: threading.Lock
) -> tuple[Compiled, _OneShot]:
    """The decoder for batches, and the quickest way to the same answer for one syndrome."""
    from qsim_codes.kernels.bp._corrections import correct_one, load_one, one_by_propagation, one_by_table
    from qsim_codes.kernels.bp._held import bound

    problem, frame = DecodingProblem.from_model(matrix.model()), matrix.new_frame()
    syndrome, shots = b"", np.zeros((1, len(frame.offset)), np.uint8)
    if not problem.num_observables:  # No column is in doubt, so there is nothing for a decoder to do.
        compiled = Compiled(problem, lambda batch: np.zeros((len(batch), 0), np.uint8))
    elif isinstance(decoder, PropagatingDecoder):
        solver = decoder.solver(problem.model)
        parts = solver.for_one_shot(frame)
        return Compiled(problem, solver), bound(one_by_propagation, parts, syndrome, matrix.likely)
    else:
        compiled = compile_decoder(decoder, problem)
    if repr(decoder) == repr(decoders.build("lookup")) and problem.num_detectors <= _TABLE_CHECKS:
        every_shot = np.arange(1 << problem.num_detectors, dtype="<u4")[:, None].view(np.uint8)
        table = np.ascontiguousarray(compiled.decode(every_shot[:, : shots.shape[1]]).predictions)
        return compiled, bound(one_by_table, (frame, shots[0], table), syndrome, matrix.likely)
    load = bound(load_one, (frame, shots[0]), syndrome)
    correct = bound(correct_one, (frame, shots[0]), shots, matrix.likely)

    def one_shot(syndrome: bytes, correction: np.ndarray) -> int:
        with lock:
            if (status := load(syndrome)) >= 0:
                return status
            try:
                predictions = compiled.decode_or_give_up(shots.copy()).predictions
            except GaveUp:
                return UNEXPLAINED
            return correct(np.ascontiguousarray(predictions, np.uint8), correction)

    return compiled, one_shot
