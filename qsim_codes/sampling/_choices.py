"""Which decoder runs in a task: the one that was named, or the one that it chose."""

import collections
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sinter

from qsim_codes.decoders._contract import compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode
from qsim_codes.errors import InputError, RunError, StudyWarning
from qsim_codes.results._schema import DECODER_CHOICE
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import specs_within


@dataclass(frozen=True)
class Decoding:
    """A decoder with no choice left to make. ``choice`` is its spec, if it was chosen and not named."""

    decoder: sinter.Decoder
    choice: str | None

    @staticmethod
    def settled(decoder: sinter.Decoder, problem: DecodingProblem) -> "Decoding":
        """Compile the decoder to see what it becomes. That also caches its kernels for the workers."""
        chosen = compile_decoder(decoder, problem).choice
        return Decoding(decoder, None) if chosen is None else Decoding(chosen, spec_of(chosen))

    @property
    def metadata(self) -> dict[str, str]:
        return {} if self.choice is None else {DECODER_CHOICE: self.choice}

    def compile(self, problem: DecodingProblem) -> Decode:
        """In a worker, which must run exactly what is recorded."""
        with warnings.catch_warnings(action="ignore", category=StudyWarning):  # Planning has shown them.
            compiled = compile_decoder(self.decoder, problem)
        if (chosen := compiled.choice) is not None and spec_of(chosen) != self.choice:
            raise RunError(
                f"A worker would run {spec_of(chosen)}, but the rows record {self.choice}. "
                "Install the same packages wherever the study runs."
            )
        return compiled.decode_quietly


def spec_of(decoder: sinter.Decoder) -> str:
    return str(provenance_of(decoder).full)


def recorded_decoder(spec: str) -> sinter.Decoder:
    """A stored spec is someone else's text, so it never imports a module or opens a file."""
    if any(":" in inner.name or inner.name == "file" for inner in specs_within(spec)):
        raise InputError(f"{spec:.200}, which is imported only if you name it.")
    try:
        return decoders.build(spec)
    except InputError as error:
        raise InputError(f"{spec:.200}, which cannot be built: {error}") from None


class EarlierChoices:
    """The choices that a folder's rows record."""

    def __init__(self, rows: Iterable[sinter.TaskStats]) -> None:
        self._rows = collections.defaultdict(list)
        for row in sorted(rows, key=lambda row: -row.shots):
            if isinstance(row.json_metadata, dict) and isinstance(row.json_metadata.get(DECODER_CHOICE), str):
                self._rows[_apart_from_choice(row.decoder, row.json_metadata)].append(row)
        self._kept: dict[tuple[str, str, str], None] = {}

    def instead_of(self, task: sinter.Task, task_with: Callable[[str], sinter.Task]) -> str | None:
        """The other choice with which the folder has sampled this task, unless it has this one too."""
        rows = self._rows.get(_apart_from_choice(task.decoder, task.json_metadata), [])
        if (
            DECODER_CHOICE not in task.json_metadata
            or not rows
            or task.strong_id() in {row.strong_id for row in rows}
        ):
            return None
        for row in rows:
            if task_with(earlier := row.json_metadata[DECODER_CHOICE]).strong_id() == row.strong_id:
                self._kept[task.decoder, earlier, task.json_metadata[DECODER_CHOICE]] = None
                return earlier
        return None

    def announce(self) -> None:
        for label, earlier, now in self._kept:
            warnings.warn(
                f"{label} stays {earlier} where this folder's rows record that. To get today's choice, "
                f"{now}, choose another --out.",
                StudyWarning,
                4,
            )


def _apart_from_choice(label: str, metadata: dict[str, Any]) -> str:
    return repr(
        (label, sorted((key, repr(value)) for key, value in metadata.items() if key != DECODER_CHOICE))
    )
