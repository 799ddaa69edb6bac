"""Circuit files, and the metadata in their names."""

import math
import re
from pathlib import Path
from typing import Any

import sinter
import stim

from qsim_codes.errors import InputError
from qsim_codes.formats._text import read_text


def read_circuit(path: Path) -> stim.Circuit:
    lines = [line.strip() for line in read_text(path).split("\n")]
    try:
        # Without the last newline, stim reads for ever if the text ends inside a tag.
        return stim.Circuit("\n".join(lines) + "\n")
    except (ValueError, IndexError) as error:
        raise InputError(f"{path}{_first_bad_line(lines)} is not a stim circuit: {error}") from None


def _first_bad_line(lines: list[str]) -> str:
    for number, line in enumerate(lines, 1):
        try:
            if not set(line) & set("{}"):
                stim.Circuit(line + "\n")
        except (ValueError, IndexError):
            return f", at line {number},"
    return ""


def name_terms(name: str) -> list[str]:
    """The pieces between a file name's commas, without its suffix."""
    return [term.strip() for term in re.sub(r"\.[A-Za-z]+$", "", name).split(",")]


def name_metadata(name: str) -> dict[str, Any]:
    """The key=value terms of a file's name, as sinter reads them. Other terms are passed over.

    >>> name_metadata("mine,d=5,p=1e-3,b=X.stim")
    {'d': 5, 'p': 0.001, 'b': 'X'}
    """
    found = {}
    for term in name_terms(name):
        if term.count("=") == 1:
            [(key, value)] = sinter.comma_separated_key_values(f"{term}.stim").items()
            is_json = not isinstance(value, float) or math.isfinite(value)
            found[key] = value if is_json else term.partition("=")[2]
    return found
