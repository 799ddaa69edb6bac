"""Text files as people save them, and JSON and TOML with a limit on nesting."""

import codecs
import itertools
import json
import re
import stat
import tomllib
from pathlib import Path
from typing import Any

from qsim_codes.errors import InputError
from qsim_codes.formats._recognition import binary_kind, wrong_kind

MAX_FILE_BYTES = 2**30


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's or a pipe's content. A file of more than ``limit`` bytes is refused before it is read."""
    try:
        status = path.stat()
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a socket"
            raise InputError(f"cannot read {path}: it is {kind}. Name a regular file.")
        if status.st_size <= limit:
            with path.open("rb") as file:
                # The size is no promise: a file may grow, and those of /proc claim to be empty.
                data = file.read(status.st_size + 1)
                while len(data) <= limit and (more := file.read(min(len(data), limit + 1 - len(data)))):
                    data += more
            if len(data) <= limit:
                return data
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"cannot read {str(path)!r}: no file can have this name.") from None
    raise InputError(f"cannot read {path}: it is larger than the limit of {limit:,} bytes.")


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """A file's text, from UTF-8 or from the encoding that its byte-order mark names, with plain newlines."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, path: Path) -> str:
    """The text of ``data``, which was read from ``path``."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        _require_not_binary(data, path)
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        _require_not_binary(data, path)
        raise InputError(f"{path} is not UTF-8 text: it holds NUL bytes. Save the file as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _require_not_binary(data: bytes, path: Path) -> None:
    """Advice on encodings helps only with text. Text in UTF-16 or UTF-32 has zeros, but not many in a row."""
    if kind := binary_kind(data, path):
        raise wrong_kind(kind, path, "the text that is needed here") from None
    head = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]|\0{4}", head)) > len(head) / 50:
        raise InputError(
            f"{path} is a binary file of no known format, and not text. If it holds stim's shots, give it "
            "to `qsim-codes decode` as --detectors."
        ) from None


MAX_DEPTH = 100

# A closing quote is optional, so that text with an open one is still scanned only once.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_TEXT = "|".join(
    [
        r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}',
        r"'''(?:[^']++|'(?!''))*+'{0,5}",
        _STRING,
        r"'[^'\n]*+'?",
        "#.*",
    ]
)


class TooDeep(ValueError):
    """Brackets or keys are nested past the limit."""


def load_json(text: str) -> Any:
    """Raises ValueError for anything that it cannot read."""
    if text.count("[") + text.count("{") > MAX_DEPTH:
        require_shallow(re.sub(_STRING, "", text))
    return json.loads(text)


def load_toml(text: str) -> dict[str, Any]:
    """Raises ValueError for anything that it cannot read."""
    bare = re.sub(_TOML_TEXT, "", text)
    require_shallow(bare)
    # Each dot of a key is a table, and tomllib needs time and memory quadratic in their number.
    if any(key[0].count(".") > MAX_DEPTH for key in re.finditer(rf"[^,=\n]{{{MAX_DEPTH},}}", bare)):
        raise TooDeep(f"a key is nested past the limit of {MAX_DEPTH} levels")
    return tomllib.loads(text)


def require_shallow(bare: str) -> None:
    """``bare`` is text without its strings and comments."""
    steps = (1 if bracket[0] in "[{" else -1 for bracket in re.finditer(r"[][{}]", bare))
    if any(depth > MAX_DEPTH for depth in itertools.accumulate(steps)):
        raise TooDeep(f"it is nested past the limit of {MAX_DEPTH} levels")
