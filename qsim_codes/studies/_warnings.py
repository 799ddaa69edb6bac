"""What a user is told of tasks that can run, but whose rates may not be what they seem."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import sinter
import stim

from qsim_codes.decoders._auto import chooses_ensemble
from qsim_codes.decoders._contract import BuiltInDecoder, capabilities_of
from qsim_codes.decoders.dem._apparent_heralds import apparent_erasures
from qsim_codes.decoders.dem._matching import has_misleading_splits
from qsim_codes.results import _schema as schema
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._setting import Setting
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import specs_within

_HOW_TO_ADD = " In a study that has circuits and no codes, --noise and --p add noise to them."


def of_task(setting: Setting, decoder: sinter.Decoder) -> Iterator[str]:
    if setting.metadata.get(schema.P) != 0 and not _flips_an_observable(setting.problem.dem):
        if setting.code is None:
            yield f"{setting} cannot fail: it has no noise that flips an observable." + _HOW_TO_ADD * (
                schema.NOISE_ADDED not in setting.metadata and not _is_model(setting)
            )
        elif not setting.problem.dem.num_errors and schema.ROUNDS in setting.metadata:
            yield f"{setting} cannot fail: it has no one-qubit gates, and this noise acts on nothing else."
        else:
            yield f"{setting} cannot fail: no error flips that basis's observables. Try basis XZ."
    if (
        setting.code is not None
        and capabilities_of(decoder).matching
        and (checks := setting.code.expanded.stabilizers.sum(axis=0).max()) > 2
    ):
        yield (
            f"one error on {setting.code.name} can flip {checks} checks. matching sees it as several, "
            "and may fail on a single error. bp_osd fits this code."
        )


def of_model(setting: Setting) -> Iterator[str]:
    if _is_model(setting) and (
        (model := setting.problem.model).is_heralded.any() or apparent_erasures(model).any()
    ):
        yield (
            f"{setting} seems to have heralds. A model's errors are drawn independently, where those of a "
            "heralded channel exclude each other, so its rate can differ from its circuit's. Run that."
        )


def _is_model(setting: Setting) -> bool:
    return schema.TaskMetadata(setting.metadata).is_error_model


def of_giving_up(decoder: str, shots: str, reason: str | None) -> str:
    """The reason is known only for shots of this run."""
    text = f"{decoder} gave up on {shots}. They count as failures, so the rate is partly the decoder's."
    return text + f" Its first reason: {reason}" * bool(reason)


def _flips_an_observable(model: stim.DetectorErrorModel) -> bool:
    errors = (line for line in model.flattened() if line.type == "error")
    return any(target.is_logical_observable_id() for error in errors for target in error.targets_copy())


def of_unpooled(tasks: list[sinter.Task], released: Iterable[sinter.TaskStats]) -> Iterator[str]:
    """Rows of release 0.1.0 that differ from a task's in a digest alone."""

    def without_digests(row: Any) -> str:
        return re.sub(r'digest="\w+"', "", repr((row.decoder, sorted(schema.metadata_of(row).items()))))

    ids = {task.strong_id() for task in tasks}
    left = {without_digests(row): row.json_metadata for row in released if row.strong_id not in ids}
    for task in tasks:
        if left.get(without_digests(task), task.json_metadata) != task.json_metadata:
            yield (
                f"this folder has rows of {task.decoder} with another digest, which are not pooled. Your "
                "object or file has changed, or it holds one of this package's codes, noise models or "
                "functions, whose digests differ from those of release 0.1.0."
            )


def correction(named: sinter.Decoder, decoding: Decoding, setting: Setting) -> str | None:
    """What release 0.1.0 did wrongly, if its rows of this task differ from today's under the same id."""
    code, problem = setting.code, setting.problem
    runs = capabilities_of(decoding.decoder, problem)
    if not runs.needs_errors:
        # It sent no code to the workers of a decoder that chose from the DEM's errors.
        if code is not None and code.name != code.spec and capabilities_of(named, problem).needs_errors:
            return f"the workers could not rebuild this code, and ran another decoder than {decoding.choice}"
        return None
    if isinstance(decoding.decoder, BuiltInDecoder) and code is None and problem.model.is_heralded.any():
        return "decoders did not make full use of a circuit's own heralds"
    if capabilities_of(decoding.decoder).matching and has_misleading_splits(problem.model):
        return "matching kept splits of errors that misled it"
    inner = list(specs_within(provenance_of(named).full))[1:]
    if any(spec.name == "auto" for spec in inner) and chooses_ensemble(problem):
        return "auto inside another decoder ran relay, where it now runs ensemble"
    return None
