"""What a study is, and its file."""

import dataclasses
import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sinter

from qsim_codes.circuits._channel import Basis, GateNoise
from qsim_codes.circuits._noise import Noise
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError, _unknown_name
from qsim_codes.formats._text import read_text
from qsim_codes.spec._arguments import PositiveCount, Probability, checked

FORMAT = 1

_LISTS = {"codes": Any, "noise": Any, "p": Probability, "basis": Basis, "decoders": Any}
_SINGLES = {
    "gate_noise": GateNoise,
    "max_shots": PositiveCount | None,
    "max_errors": PositiveCount | None,
    "per_qubit": bool,
    "name": str,
}


@dataclass(frozen=True, kw_only=True)
class Study:
    """Every combination of codes, noise, p, basis and decoders. One value may stand for a list of one.

    A task stops at ``max_shots`` shots or ``max_errors`` failed shots. With neither, they are 100,000
    and 1,000. With ``max_errors`` alone, ``max_shots`` is 100,000,000. ``per_qubit`` changes only
    what is shown: the rate of wrong logical qubits in place of failed shots.
    """

    codes: Sequence[StabilizerCode | str] | StabilizerCode | str = ()
    noise: Sequence[Noise | str] | Noise | str = "depolarizing"
    p: Sequence[float] | float = ()
    basis: Sequence[str] | str = "Z"
    decoders: Sequence[sinter.Decoder | str] | sinter.Decoder | str = "bp_osd"
    gate_noise: float = 0.0
    max_shots: int | None = None
    max_errors: int | None = None
    per_qubit: bool = False
    name: str = "study"

    def __post_init__(self) -> None:
        for key, annotation in _LISTS.items():
            value = getattr(self, key)
            value = value.tolist() if hasattr(value, "tolist") else value
            items = value if isinstance(value, list | tuple | range) else [value]
            object.__setattr__(self, key, tuple(checked(item, annotation, key) for item in items))
        for key, annotation in _SINGLES.items():
            object.__setattr__(self, key, checked(getattr(self, key), annotation, key))
        if self.name.strip(". ") == "" or set(self.name) & set("/\\\0"):
            raise InputError(f"name must be usable as a folder's name, not {self.name!r}.")

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> "Study":
        """The study in a TOML file, whose keys are this class's fields. The name defaults to the file's."""
        path = Path(path)
        text = read_text(path)
        try:
            values = tomllib.loads(text)
            if (version := values.pop("format", FORMAT)) != FORMAT:
                raise InputError(f"it has format = {version!r}, but this release reads format = {FORMAT}.")
            keys = [field.name for field in dataclasses.fields(Study)]
            for key in [key for key in values if key not in keys]:
                raise _unknown_name("key", key, keys)
            values.setdefault("name", path.stem)
            return Study(**values)
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f'{path} is not valid TOML: {error}. Specs need quotes, as in codes = ["steane"].'
            ) from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _each(self, key: str) -> tuple[Any, ...]:
        """A field that ``__post_init__`` has made a tuple."""
        return getattr(self, key)

    @property
    def _limits(self) -> sinter.CollectionOptions:
        if self.max_shots is None and self.max_errors is None:
            return sinter.CollectionOptions(max_shots=100_000, max_errors=1_000)
        return sinter.CollectionOptions(max_shots=self.max_shots or 100_000_000, max_errors=self.max_errors)
