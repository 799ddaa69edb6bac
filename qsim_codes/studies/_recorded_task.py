"""One decoder on one recording: what it answers for each shot, and the row that it earns."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import sinter

from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.errors import InputError
from qsim_codes.formats._stim import name_metadata, name_terms
from qsim_codes.results import _schema as schema
from qsim_codes.results._recordings import RECORDED
from qsim_codes.sampling._choices import spec_of
from qsim_codes.sampling._postselector import Postselector
from qsim_codes.sampling._recording import Recording
from qsim_codes.sampling._scorer import Scorer
from qsim_codes.sampling._setting import Setting
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.studies._plan import settled
from qsim_codes.studies._warnings import of_giving_up


def _name(data: Path, form: str) -> str:
    """With a word for an extension, which .b8 is not. In p=0.002 the last digits are no extension."""
    is_decimals = data.suffix[1:2].isdigit() and data.suffix != f".{form}"
    return f"{data.name if is_decimals else data.stem}.shots"


def _metadata(setting: Setting, data_name: str) -> dict[str, Any]:
    """The row is named after both files, so that other recordings and sampled shots get other curves.

    Where both names have a key, the recording's value is the true one.
    """
    model = setting.metadata[schema.SOURCE]
    of_model, of_data = name_metadata(model), name_metadata(data_name)
    terms = [term for term in name_terms(model) if term.partition("=")[0] not in of_data]
    terms += [term for term in name_terms(data_name) if "=" in term]
    name = " ".join(term for term in name_terms(data_name) if term and term not in terms)
    source = ",".join([*terms, RECORDED + f"={name}" * bool(name)])
    ours = {key: value for key, value in setting.metadata.items() if key not in of_model}
    return setting.metadata | of_data | ours | {schema.SOURCE: source, RECORDED: True}


class RecordedTask:
    """A decoder at work on one recording, and its counts so far. It is handed the detectors alone."""

    def __init__(self, setting: Setting, given: str | sinter.Decoder, data: Path, form: str) -> None:
        decoder, problem = decoders.build(given), setting.problem
        self._label = str(provenance_of(decoder).given)
        self._model = problem.model if capabilities_of(decoder, problem).needs_errors else None
        if self._model is not None and not problem.dem.num_errors:
            raise InputError(
                f"{setting} has no noise, so a decoder cannot tell which errors explain a shot. Give the "
                "noisy circuit, or its error model. `qsim-codes circuit FILE.stim --p P` adds noise."
            )
        decoding = settled(decoder, self._label, setting)
        self._decode, self.choice = decoding.compile(problem), spec_of(decoding.decoder)
        metadata = _metadata(setting, _name(data, form))
        metadata |= {schema.DECODER: spec_of(decoder)} | decoding.metadata
        self._task = sinter.Task(
            circuit=setting.circuit,
            decoder=self._label,
            detector_error_model=problem.outline,
            postselection_mask=setting.postselection_mask,
            json_metadata=dict(sorted(metadata.items())),
        )
        self._postselector, self._scorer = Postselector(self._task), Scorer(self._task)
        self._width = (problem.num_observables + 7) // 8
        self.totals, self._predicted_flips = sinter.AnonTaskStats(), 0

    def decode(self, shots: np.ndarray, flips: np.ndarray | None) -> DecodeResult:
        """A prediction, a confidence and a mark of discarding for every shot."""
        start = time.monotonic()
        kept, dropped = self._postselector.split(shots)
        predictions = np.zeros((len(shots), self._width), np.uint8)
        discarded, confidence = np.ones(len(shots), np.bool_), np.full(len(shots), np.nan)
        self.totals += dropped
        if dropped.shots < len(shots):
            answers = self._decode(shots[kept].copy())
            self.totals += self._scorer.score(
                answers, answers.predictions if flips is None else flips[kept], start
            )
            predictions[kept] = answers.predictions
            discarded[kept] = False if answers.discarded is None else answers.discarded
            confidence[kept] = 0 if answers.confidence is None else np.maximum(answers.confidence, 0)
            predictions[discarded], confidence[discarded] = 0, np.nan
        self._predicted_flips += int(predictions.any(axis=1).sum())
        return DecodeResult(predictions, discarded, confidence)

    def notices(self, recording: Recording) -> Iterator[str]:
        yield from recording.doubts(self._model, self._predicted_flips)
        if count := self.totals.custom_counts[schema.GAVE_UP]:
            reasons = (key for key in self.totals.custom_counts if key.startswith(schema.GAVE_UP_BECAUSE))
            shots = f"{count:,} of the {recording.shots:,} shots, and predicts no flips there"
            yield of_giving_up(self._label, shots, next(reasons).removeprefix(schema.GAVE_UP_BECAUSE))

    def row(self) -> sinter.TaskStats:
        totals, counts = self.totals, self.totals.custom_counts.copy()
        for key in [key for key in counts if key.startswith(schema.GAVE_UP_BECAUSE)]:
            del counts[key]
        task = self._task
        numbers = (totals.shots, totals.errors, totals.discards, totals.seconds)
        return sinter.TaskStats(task.strong_id(), self._label, task.json_metadata, *numbers, counts)
