"""Files of circuits and error models: their limits, and the metadata in their names."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sinter
import stim

from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.formats._recognition import CIRCUIT, ERROR_MODEL, Kind, expecting, kind_of
from qsim_codes.formats._text import read_text, require_shallow

MAX_OPERATIONS = 10**9
MAX_DETECTORS = 10**7
MAX_MEASUREMENTS = 10**8
MAX_INDEX = 10**6
MAX_MODEL_TARGETS = 10**8


def require_bounded(circuit: stim.Circuit, name: object) -> None:
    """Refuse a circuit whose few lines would take stim endless time or memory."""
    written, unrolled = _operations(circuit)
    # A circuit may be as large as it is long: only repeats and indices make much out of little.
    counts = {
        "operations": (unrolled, MAX_OPERATIONS),
        "detectors": (circuit.num_detectors, MAX_DETECTORS),
        "measurements": (circuit.num_measurements, MAX_MEASUREMENTS),
    }
    for what, (count, limit) in counts.items():
        if count > max(limit, written):
            raise InputError(
                f"{name} has more than the limit of {limit:,} {what} once its REPEAT blocks are unrolled. "
                "Use fewer rounds."
            )
    indices = {
        "qubit": circuit.num_qubits,
        "observable": circuit.num_observables,
        "sweep bit": circuit.num_sweep_bits,
    }
    for what, count in indices.items():
        if count > max(MAX_INDEX, written):
            raise InputError(
                f"{name} uses {what} {count - 1:,}, past the limit of {MAX_INDEX:,} {what}s. "
                "Number them from 0, without large gaps."
            )


def require_bounded_model(dem: stim.DetectorErrorModel, name: object) -> None:
    """The same for an error model. Its own counts wrap round when they are huge, so the text is counted."""
    written, unrolled = _operations(dem)
    if unrolled > max(MAX_MODEL_TARGETS, written):
        raise InputError(
            f"{name} has more than the limit of {MAX_MODEL_TARGETS:,} targets once its repeat blocks are "
            "unrolled. Use fewer rounds."
        )
    for what, count, limit in (
        ("detector", dem.num_detectors, MAX_DETECTORS),
        ("observable", dem.num_observables, MAX_INDEX),
    ):
        if count > max(limit, written):
            raise InputError(f"{name} uses {what} {count - 1:,}, past the limit of {limit:,} {what}s.")


@contextlib.contextmanager
def deriving_error_model(name: object) -> Iterator[None]:
    """Word stim's refusal to derive the error model of someone's circuit."""
    try:
        yield
    except (ValueError, IndexError) as error:
        text = str(error).strip()  # Only stim's text has the cause. It words the refusal, and nothing else.
        if kinds := [kind for kind in ("detectors", "observables") if f"non-deterministic {kind}" in text]:
            names = ", ".join(dict.fromkeys(re.findall(r"^ +([DL]\d+)\b", text, re.MULTILINE)))
            raise InputError(
                f"{name} has non-deterministic {' and '.join(kinds)} ({names:.80}): they are random even "
                "without noise, so they say nothing of errors. Check their rec targets, and the bases of "
                "the resets and measurements."
            ) from None
        raise InputError(f"stim cannot derive the error model of {name}: {text.splitlines()[0]}") from None


def _operations(circuit: stim.Circuit | stim.DetectorErrorModel) -> tuple[int, int]:
    """The words of its text, as written and as run. Text is far quicker to count than target objects."""
    written, unrolled, repeats = 0, 0, [1]
    for line in map(str.strip, str(circuit).split("\n")):
        if line.startswith(("REPEAT", "repeat")):
            repeats.append(repeats[-1] * int(line.split()[-2]))
        words = line.count(" ") + line.count("*") + 1
        written, unrolled = written + words, unrolled + words * repeats[-1]
        if line == "}":
            repeats.pop()
    return written, unrolled


_INSTRUCTION = re.compile(r"(\w++(?:\[[^]]*+\])?)\s*+(\([^)]*+\))?([^#]*+)(#.*)?")
_TARGET = re.compile(r"!?[XYZ]?\d|(rec|sweep)\[", re.IGNORECASE)


def read_circuit(path: Path) -> stim.Circuit:
    with expecting(CIRCUIT, path):
        return parse_circuit(read_text(path), str(path))


def read_circuit_or_model(path: Path, wanted: Kind = CIRCUIT) -> stim.Circuit | stim.DetectorErrorModel:
    """Whichever the file holds. If its lines do not tell, its suffix does, and then what is ``wanted``."""
    with expecting(wanted, path, CIRCUIT, ERROR_MODEL):
        text = read_text(path)
        if not text.strip():
            raise InputError(f"{path} is empty.")
        kind = kind_of(text.encode(errors="replace")[: 1 << 16], path)
        if kind not in (CIRCUIT, ERROR_MODEL):
            kind = {".dem": ERROR_MODEL, ".stim": CIRCUIT}.get(path.suffix.lower(), wanted)
        if kind == ERROR_MODEL:
            return parse_model(text, str(path))
        return parse_circuit(text, str(path))


def parse_model(text: str, name: str) -> stim.DetectorErrorModel:
    _require_shallow(text, name)
    lines = [line.strip() for line in text.split("\n")]
    if isinstance(dem := _parsed(lines, stim.DetectorErrorModel), str):
        where = _first_bad_line(lines, stim.DetectorErrorModel)
        raise InputError(f"{name}{where} is not a stim detector error model: {dem:.300}")
    return dem


def _require_shallow(text: str, name: str) -> None:
    """stim's parsers recurse, and crash the process if blocks nest deeply enough."""
    try:
        require_shallow(re.sub(r"\[[^]\n]*+\]?|\]|#.*", "", text))
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


def parse_circuit(text: str, name: str) -> stim.Circuit:
    """The circuit in someone's text, if it is within the limits. Messages call it ``name``."""
    lines = [line.strip() for line in text.split("\n")]
    _require_shallow(text, name)
    if isinstance(circuit := _parsed(lines), str):
        lines = [_respelt(line) for line in lines]
        first = next((at for at, line in enumerate(lines) if line and not line.startswith("#")), 0)
        title = lines[first] if _is_title(lines[first]) else ""
        lines[first] = lines[first].removeprefix(title)
        if isinstance(circuit := _parsed(lines), str):
            raise InputError(f"{name}{_first_bad_line(lines)} is not a stim circuit: {circuit:.300}")
        if title and not len(circuit):
            raise InputError(f"{name}, at line {first + 1}, is not a stim circuit: it has no instructions.")
        if title:
            warnings.warn(f"{name}, line {first + 1}: took {title!r:.60} for a title.", StudyWarning, 2)
    require_bounded(circuit, name)
    return circuit


def _parsed(lines: list[str], kind: Any = stim.Circuit) -> Any:
    """The circuit or error model, or why there is none."""
    try:
        # Without the last newline, stim reads for ever if the text ends inside a tag.
        return kind("\n".join(lines) + "\n")
    except (UnicodeError, TypeError):
        return "it has a character that stim does not read."
    except (ValueError, IndexError) as error:
        return str(error)


def _respelt(line: str) -> str:
    """A line with stim's own separators and comment marks. Tags stay as they are."""
    if line.startswith(("//", "%", "```")):
        return ""
    parts = _INSTRUCTION.fullmatch(line)
    if not parts or re.search(r"\d,0\d", parts[3]):  # 1,000 is not the targets 1 and 0.
        return line
    arguments = parts[2] or ""
    arguments = arguments if "," in arguments else arguments.replace(";", ",")
    targets = re.sub(r"[\s,;]+", " ", parts[3]).replace("REC[", "rec[").replace("SWEEP[", "sweep[")
    return f"{parts[1]}{' '.join(arguments.split())} {targets.strip()}".strip()


def _is_title(line: str) -> bool:
    """Whether a line is prose. Whatever could be a misspelt instruction is not."""
    first, second, *_ = [*line.split(maxsplit=2), "", ""]
    is_gate = first.upper() in {"REPEAT", *(n for gate in stim.gate_data().values() for n in gate.aliases)}
    is_word = first.rstrip(":").replace("-", "").isalpha() or first.startswith("[[")
    is_prose = first.lower() == "my" and len(second) > 3 and second.isalpha()  # MY is also a gate.
    return is_prose or (is_word and not is_gate and not _TARGET.match(second))


def _first_bad_line(lines: list[str], kind: Any = stim.Circuit) -> str:
    opened = []
    for number, line in enumerate(lines, 1):
        code = re.sub(r"\[[^]]*+\]?|#.*", "", line)
        opens, closes = code.count("{"), code.count("}")
        opened += [number] * opens
        whole = ["REPEAT 1 {"] * max(0, closes - opens) + [line] + ["}"] * max(0, opens - closes)
        if closes > len(opened) or isinstance(_parsed(whole, kind), str):
            return f", at line {number},"
        del opened[len(opened) - closes :]
    return f", at line {opened[-1]}," if opened else ""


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
