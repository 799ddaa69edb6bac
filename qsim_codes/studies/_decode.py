"""Decoding files of recorded detection events."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import sinter
import stim
from rich.console import Console
from rich.progress import Progress

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.errors import InputError, RunError, StudyWarning
from qsim_codes.formats._drafts import Draft, drafting, require_apart
from qsim_codes.formats._shots import ShotFile, encoded, shot_format
from qsim_codes.results import _schema as schema
from qsim_codes.results._recordings import add_once, store_in_turn, with_digests
from qsim_codes.sampling._recording import Recording
from qsim_codes.sampling._setting import Setting
from qsim_codes.studies._recorded_task import RecordedTask
from qsim_codes.studies._settings import settings
from qsim_codes.studies._study import Study

_File = str | os.PathLike[str]
_PREDICTIONS, _CONFIDENCE, _DISCARDS = "predictions", "confidences", "discards"


@dataclass(frozen=True)
class DecodedFile:
    """What ``decode_file`` found.

    Attributes:
        shots: All the shots of the file, the discarded ones included.
        errors: The kept shots with a wrong prediction, or None if no observables were given.
        discards: The shots that post-selection or the decoder discarded.
        choice: The spec of the decoder that ran, with all of its settings.
        stats: This file's row of statistics, or None if no observables were given.
    """

    shots: int
    errors: int | None
    discards: int
    choice: str
    stats: sinter.TaskStats | None


def decode_file(
    model: _File | stim.DetectorErrorModel | stim.Circuit,
    detectors: _File,
    observables: _File | None = None,
    *,
    decoder: str | sinter.Decoder = "auto",
    appended_observables: bool = False,
    postselect: str | None = None,
    predictions: _File | None = None,
    confidence: _File | None = None,
    discards: _File | None = None,
    detectors_format: str | None = None,
    observables_format: str | None = None,
    predictions_format: str | None = None,
    out: _File | None = None,
    progress: bool = False,
) -> DecodedFile:
    """Decode recorded detection events, in memory that does not grow with their number.

    Every output has one entry for each shot, in order, and takes its name only once it is whole.

    Args:
        model: A detector error model or a noisy circuit, or a .dem or .stim file.
        detectors: A file or a pipe of detection events, in stim's 01, b8, r8, ptb64, hits or dets format.
        observables: Likewise the observables' true flips, which only the count of errors uses.
        decoder: A spec or a ``sinter.Decoder``.
        appended_observables: Whether each shot of ``detectors`` ends with its observables instead.
        postselect: Which detectors discard a shot when they fire: "all", "tag=NAME" or "coordinate".
        predictions: A file for the predicted flips of the observables. A discarded shot has none.
        confidence: A text file for the natural logarithm of the ratio of each shot's two likeliest logical
            classes. A discarded shot has nan.
        discards: A file for one bit a shot, which is set if it was discarded. Its extension names its format.
        detectors_format: The format of ``detectors``, if its extension does not name it.
        observables_format: Likewise for ``observables``.
        predictions_format: Likewise for ``predictions``. An output with neither is written as 01.
        out: A folder whose stats.csv gets the row of statistics, unless it already counts these shots.
        progress: Whether to show a progress bar on a terminal.

    Returns:
        The counts, the decoder that ran and, with observables, the row of statistics.
    """
    if observables is not None and appended_observables:
        raise InputError(
            "the observables are either appended or in their own file. Give only one of the two."
        )
    if out is not None and observables is None and not appended_observables:
        raise InputError("a row of statistics needs the observables. Give them, or leave --out out.")
    inputs = _paths(model=model, detectors=detectors, observables=observables)
    outputs = _paths(**{_PREDICTIONS: predictions, _CONFIDENCE: confidence, _DISCARDS: discards})
    require_apart(outputs, inputs | ({} if out is None else {"statistics": Path(out, schema.STATS_FILE)}))
    given = {
        "detectors": detectors_format,
        "observables": observables_format,
        _PREDICTIONS: predictions_format,
    }
    formats = {
        role: shot_format(path, given.get(role), f"--{role}-format", "01" if role in outputs else None)
        for role, path in (inputs | outputs).items()
        if role not in ("model", _CONFIDENCE)
    }
    [setting] = settings(Study(circuits=[model], postselect=postselect, confidence=confidence is not None))
    recording = _recording(setting, inputs, formats, appended_observables)
    if (total := recording.count()) is not None:
        _require_whole_groups(total, {role: formats[role] for role in formats.keys() & outputs.keys()})
    task = RecordedTask(setting, decoder, inputs["detectors"], formats["detectors"])
    if out is not None:
        with store_in_turn(Path(out)):  # A folder that cannot take the row is refused before the decoding.
            pass
    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not (progress and console.is_terminal))
    with drafting(outputs) as drafts, bar:
        line = bar.add_task("Decoding", total=total)
        for shots, flips in recording.batches():
            _write(task.decode(shots, flips), setting.problem.num_observables, drafts, formats)
            bar.advance(line, len(shots))
    for notice in task.notices(recording):
        warnings.warn(notice, StudyWarning, 2)
    if not recording.has_observables:
        return DecodedFile(recording.shots, None, task.totals.discards, task.choice, None)
    row = with_digests(task.row(), recording.digests)
    if out is not None:
        try:
            add_once(Path(out), row)
        except (InputError, RunError) as error:
            raise RunError(f"{error} This row was not stored:\n{row.to_csv_line()}") from None
    return DecodedFile(row.shots, row.errors, row.discards, task.choice, row)


def _paths(**given: Any) -> dict[str, Path]:
    for role, value in given.items():
        is_model = role == "model" and isinstance(value, stim.Circuit | stim.DetectorErrorModel)
        if not (is_model or isinstance(value, str | os.PathLike | None)):
            raise InputError(
                f"{role} must name a file, but has the type {type(value).__name__}. For shots in memory, use "
                "qc.decoder(spec).compile_decoder_for_dem(dem=model)."
            )
    return {role: Path(value) for role, value in given.items() if isinstance(value, str | os.PathLike)}


def _recording(
    setting: Setting, paths: dict[str, Path], formats: dict[str, str], appended: bool
) -> Recording:
    name, detectors, count = str(setting), setting.problem.num_detectors, setting.problem.num_observables
    if not detectors:
        raise InputError(f"{name} has no detectors, so there is nothing to decode.")
    sizes = (detectors, count, 0) if appended else (detectors, 0, count)
    first = ShotFile(paths["detectors"], formats["detectors"], name, *sizes)
    if "observables" not in paths:
        return Recording(first, None)
    return Recording(first, ShotFile(paths["observables"], formats["observables"], name, 0, count))


def _require_whole_groups(shots: int, formats: dict[str, str]) -> None:
    for role in (role for role in formats if formats[role] == "ptb64" and shots % 64):
        raise InputError(
            f"ptb64 holds shots in groups of 64, and {shots % 64} are left over. Write the {role} in another "
            "format."
        )


def _write(
    answers: DecodeResult, observables: int, drafts: dict[str, Draft], formats: dict[str, str]
) -> None:
    assert answers.discarded is not None
    assert answers.confidence is not None
    for role, draft in drafts.items():
        if role == _CONFIDENCE:
            draft.write("".join(f"{value:.6g}\n" for value in answers.confidence.tolist()).encode())
            continue
        is_discards, flips = role == _DISCARDS, answers.predictions
        bits = answers.discarded[:, None] if is_discards else gf2.unpack_bytes(flips, observables)
        _require_whole_groups(len(bits), {role: formats[role]})
        draft.write(encoded(bits.astype(np.uint8), formats[role]))
