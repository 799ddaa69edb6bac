"""Where a decoder's predictions meet the true observables."""

import collections
import time

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.results import _schema as schema
from qsim_codes.results._histogram import histogram_counts
from qsim_codes.results._lists import list_counts
from qsim_codes.results._rates import bits_per_digit


def verdicts(answers: DecodeResult, flips: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which shots a decoder got wrong or gave up on, and which it discarded."""
    discarded = np.zeros(len(flips), np.bool_) if answers.discarded is None else answers.discarded
    failed = (answers.predictions != flips).any(axis=1) & ~discarded
    return failed if answers.gave_up is None else failed | answers.gave_up, discarded


class Scorer:
    def __init__(self, task: sinter.Task) -> None:
        metadata, self._observables = schema.metadata_of(task), task.circuit.num_observables
        self._counts_confidence = metadata.has_confidence
        self._key_start = self._observables - metadata.key_bits
        self._per_qubit, self._digit_bits = metadata.observables_per_qubit, bits_per_digit(metadata)

    def score(self, answers: DecodeResult, flips: np.ndarray, start: float) -> sinter.AnonTaskStats:
        failed, discarded = verdicts(answers, flips)
        differences = answers.predictions[failed] ^ flips[failed]
        message, key = np.split(gf2.unpack_bytes(differences, self._observables), [self._key_start], axis=1)
        qubits = self._key_start // (self._per_qubit * self._digit_bits)
        wrong = message.reshape(-1, self._per_qubit, qubits, self._digit_bits).any(axis=(1, 3)).sum(axis=1)
        gave_up = np.zeros_like(failed) if answers.gave_up is None else answers.gave_up
        wrong[key.any(axis=1) | gave_up[failed]] = qubits
        counts = {
            schema.LOGICAL_QUBITS: qubits * np.count_nonzero(~discarded),
            schema.GAVE_UP: gave_up.sum(),
            schema.WRONG_QUBITS: wrong.sum(),
            schema.WRONG_QUBITS_SQUARED: wrong @ wrong,
        } | (list_counts(answers.lists, flips) if answers.lists else {})
        if self._counts_confidence and (is_kept := ~discarded).any():
            # A batch has no confidences if the decoder gave up on every shot of it.
            confidence = np.zeros(len(flips)) if gave_up.all() else answers.confidence
            assert confidence is not None
            counts |= histogram_counts(confidence[is_kept], failed[is_kept])
        if gave_up.any():
            counts[schema.GAVE_UP_BECAUSE + answers.reason] = 1
        return sinter.AnonTaskStats(
            shots=len(flips),
            errors=len(wrong),
            discards=int(np.count_nonzero(discarded)),
            seconds=time.monotonic() - start,
            custom_counts=collections.Counter({key: int(count) for key, count in counts.items() if count}),
        )
