"""What a file is, so that one given to the wrong command is named, and not advised on as if damaged."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qsim_codes.errors import InputError


class Kind(NamedTuple):
    name: str
    advice: str


CODE = Kind(
    "a code file",
    "Describe it with `qsim-codes code {path}`, or study it with `qsim-codes run --code 'file(\"{path}\")'`.",
)
CIRCUIT = Kind("a stim circuit", "Sample it with `qsim-codes run --circuit {path}`.")
STATISTICS = Kind("a sinter statistics file", "`qsim-codes plot` and `qsim-codes threshold` take it.")
STUDY = Kind("a study file", "Run it with `qsim-codes run {path}`.")
FAILURES = Kind("a file of saved failures", "Decode them again with `qsim-codes replay {path}`.")
ERROR_MODEL = Kind("a stim detector error model (.dem)", "Sample it with `qsim-codes run --circuit {path}`.")
SHOTS = Kind(
    "a file of stim's shots (.b8, .r8, .ptb64, .hits or .dets)",
    "Decode it with `qsim-codes decode MODEL --detectors {path}`.",
)
COMPRESSED = Kind("a compressed file", "Unpack it first.")
SPREADSHEET = Kind("a spreadsheet's workbook", "Save the sheet as CSV.")
HDF5 = Kind("an HDF5 file", "No command takes one. Save a matrix with numpy.save, or in MATLAB with -v7.")
FIGURE = Kind("an image or a PDF document", "No command takes one.")

_HEAD_BYTES = 1 << 16
_MAGIC = {
    rb"\x93NUMPY|MATLAB \d\.\d MAT-file|PK\x03\x04.{26}[\w ]+\.npy": CODE,
    rb"PK\x03\x04.*?(?:xl/|opendocument\.spreadsheet)": SPREADSHEET,
    rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|PK\x03\x04": COMPRESSED,
    rb"\x89HDF": HDF5,
    rb"\x89PNG|%PDF-|\xff\xd8\xff[\xe0\xe1]": FIGURE,
}
_SHOT_SUFFIXES = (".b8", ".r8", ".ptb64", ".hits", ".dets")  # These have no header to go by.
# One line of such a form marks the file.
_MARKS = {
    r"\W*shots\W+errors\W+discards\b.*|.*\bstrong_id\W+json_metadata\b.*": STATISTICS,
    r'\{(?=.*"format":)(?=.*"(?:circuit|decoder)":).*': FAILURES,
    r"(?:codes|circuits|decoders|max_shots|max_errors|noise|rounds)\s*=.+|p\s*=[\s\[]*0\.\d.*": STUDY,
    r"error(?:\[[^]]*+\])?\([^)]*+\)(?:\s++(?:[DL]\d++|\^))++|(?:detector|logical_observable)\b.* [DL]\d+": (
        ERROR_MODEL
    ),
    r"shot(?: [MDL]\d++)++": SHOTS,
}
_CODE_MARK = re.compile(r'%%MatrixMarket|\{.*"(?:h_?[xz]|[xz]|checks|stabili[sz]ers)"\s*:', re.I | re.S)
_CODE_ROW = re.compile(r"(?:\w{1,20} ?:?[=:])?(?:[-\d\s,;.|\[\]w^]*+|[-+\s\d*IXYZ_]++)")
_INSTRUCTION = re.compile(r"(\w++)(?:\[[^]]*+\])?(?:\([^)]*+\))?(?:\s++(?:[\d!]|[XYZ]\d|rec\[).*)?", re.I)


class WrongKind(InputError):
    """The file is of a kind that another command takes, or none."""


@contextlib.contextmanager
def expecting(wanted: Kind, path: Path, *others: Kind) -> Iterator[None]:
    """If reading fails and the file is plainly of another kind, say that instead.

    Only a failure starts the recognition, so a wrong guess never turns away a file that can be read.
    """
    try:
        yield
    except InputError:
        found = kind_of(_head(path), path)
        if found is None or found in (wanted, *others):
            raise
        raise wrong_kind(found, path, wanted.name) from None


def holds_stim(path: Path) -> bool:
    """Whether a file is a circuit or an error model. Its suffix decides only if its lines do not."""
    kind = kind_of(_head(path), path)
    return kind in (CIRCUIT, ERROR_MODEL) or (kind != CODE and path.suffix.lower() in (".stim", ".dem"))


def wrong_kind(found: Kind, path: Path, wanted: str) -> WrongKind:
    advice = found.advice.format(path=path.as_posix())
    return WrongKind(f"{path} is {found.name}, and not {wanted}. {advice}")


def _head(path: Path) -> bytes:
    """Nothing for a pipe, which has been read, or for a bad path, which the reader's own error explains."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD_BYTES)
    return b""


def binary_kind(data: bytes, path: Path) -> Kind | None:
    kinds = (kind for magic, kind in _MAGIC.items() if re.match(magic, data[:_HEAD_BYTES], re.DOTALL))
    return next(kinds, SHOTS if data and path.suffix.lower() in _SHOT_SUFFIXES else None)


def kind_of(head: bytes, path: Path) -> Kind | None:
    """From a file's first bytes."""
    if kind := binary_kind(head, path):
        return kind
    # Every mark is ASCII, which UTF-16 and UTF-32 only pad with zeros.
    text = head.replace(b"\0", b"").decode("ascii", "ignore")
    lines = [line for raw in text.splitlines() if (line := raw.partition("#")[0].strip()[:2000])]
    for mark, kind in _MARKS.items():
        if any(re.fullmatch(mark, line) for line in lines):
            return kind
    if _is_circuit(lines):
        return CIRCUIT
    rows = [line for line in lines if _CODE_ROW.fullmatch(line) and re.search("[01XYZ]", line)]
    is_matrix = 3 * len(rows) >= 2 * len(lines) and (len(rows) > 1 or re.search(r"\[\s*\[|;", "".join(rows)))
    return CODE if _CODE_MARK.match(text.lstrip()) or is_matrix else None


def _is_circuit(lines: list[str]) -> bool:
    """Mostly instructions, and not only those that could be Pauli strings or a matrix's label."""
    import stim

    gates = {name for gate in stim.gate_data().values() for name in gate.aliases}
    found = [parts for parts in map(_INSTRUCTION.fullmatch, lines) if parts and parts[1].upper() in gates]
    has_operation = any(parts[1].upper() not in set("IXYZ") and parts[0] != parts[1] for parts in found)
    return has_operation and 3 * len(found) >= 2 * sum(line != "}" for line in lines)
