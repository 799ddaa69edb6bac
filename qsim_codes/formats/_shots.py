"""Reading stim's files of shots, a batch at a time. stim's own reader takes only a whole file."""

import codecs
import functools
import io
import itertools
import re
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.formats._recognition import CODE, SHOTS, expecting

FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")
SURELY = 30
"""So many expected events all stay away in one file of 10^13."""

_RUN_BYTES = 1 << 15  # A byte of r8 stands for up to 255 bits.
_SEPARATORS = re.compile(r"[\s,;]+")
_LINES = {
    "hits": (re.compile(r"[\s,;]*+(?:[0-9]{1,15}+(?:[\s,;]++|$))*+"), "3,17,20"),
    "dets": (re.compile(r"\s*+shot(?:[\s,;]++[DL][0-9]{1,15}+)*+[\s,;]*+", re.IGNORECASE), "shot D3 D17"),
}
_PACKAGED = dict.fromkeys(("gz", "bz2", "xz", "zst", "zip"), "Unpack it first, or read it from a pipe.")
_PACKAGED |= dict.fromkeys(("npy", "npz"), "Save the array with stim.write_shot_data_file.")
_NEXT_SHOT, _OBSERVABLE = -1, -2


def shot_format(path: Path, given: str | None, flag: str, default: str | None = None) -> str:
    """The format that is given, or else the one that the file's extension names."""
    if given is not None and given not in FORMATS:
        raise unknown_name(f"format for {flag}", given, FORMATS)
    suffix = path.suffix.lower().removeprefix(".")
    if advice := _PACKAGED.get(suffix):  # As b8, any bytes at all might pass for shots.
        raise InputError(f"{path} is not in one of stim's formats. {advice}")
    if found := given or (suffix if suffix in FORMATS else default):
        return found
    with expecting(SHOTS, path, CODE):
        raise InputError(
            f"the name of {path} does not show its format. Give {flag} with one of {', '.join(FORMATS)}."
        )


@dataclass
class ShotFile:
    """A shot has ``detectors`` bits and then ``observables`` bits. ``model`` names what says so.

    ``spare`` is the number of the model's observables, in a file of detectors that is not said to hold them.
    Reading sets ``has_spare`` if it seems to hold them all the same.
    """

    path: Path
    format: str
    model: str
    detectors: int
    observables: int
    spare: int = 0
    has_spare: bool = False

    @property
    def width(self) -> int:
        return self.detectors + self.observables

    def batches(self, size: int) -> Iterator[np.ndarray]:
        """Bit-packed rows, ``size`` of them in each batch but the last. It is a multiple of 64."""
        try:
            mode = self.path.stat().st_mode
            if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
                raise InputError(f"cannot read {self.path}: it is not a regular file or a pipe.")
            with expecting(SHOTS, self.path, CODE), self.path.open("rb") as file:
                if file.seekable():
                    file.seek(0)  # On macOS, /dev/stdin opens where the last pass stopped.
                read = {"b8": self._bytes, "ptb64": self._words, "r8": self._runs}.get(
                    self.format, self._text
                )
                yield from _regrouped(read(file, size), size)
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}.") from None

    def _misfit(self, found: str, fits_with_spare: bool = False) -> InputError:
        counts = {"detector": self.detectors, "observable": self.observables}
        wanted = " and ".join(
            f"{count:,} {what}{'s' * (count > 1)}" for what, count in counts.items() if count
        )
        advice = f"Check that the two belong together, and that the format is {self.format}."
        if fits_with_spare and self.spare:
            advice = "If each shot ends with its observables, give --appended-observables."
        return InputError(f"{self.path} does not fit {self.model}, which has {wanted}: {found}. {advice}")

    def _blocks(self, file: io.BufferedReader, unit: int, wider: int, count: int) -> Iterator[np.ndarray]:
        """Rows of ``unit`` bytes. With the spare bits they would have ``wider``."""
        total = self.path.stat().st_size if file.seekable() else 0
        done = 0
        while not total % unit and (data := file.read(unit * count)):
            done += len(data)
            if len(data) % unit:
                total = done
            else:
                yield np.frombuffer(data, np.uint8).reshape(-1, unit)
        if total % unit:
            shots = "a shot takes" if self.format == "b8" else "64 shots take"
            found = f"{shots} {unit:,} bytes, and the file's {total:,} bytes are no multiple of that"
            raise self._misfit(found, total % wider == 0)

    def _bytes(self, file: io.BufferedReader, size: int) -> Iterator[np.ndarray]:
        unit, wider = -(-self.width // 8), -(-(self.width + self.spare) // 8)
        for number, rows in enumerate(self._blocks(file, unit, wider, size)):
            if self.width % 8 and (padding := rows[:, -1] >> self.width % 8).any():
                bits = self.width + int(padding.max()).bit_length()
                shot = number * size + int(padding.argmax()) + 1
                found = f"read as shots of {unit:,} bytes, shot {shot:,} has at least {bits:,} bits"
                raise self._misfit(found, wider > unit or bits <= self.width + self.spare)
            if not number and wider > unit and file.seekable() and not self.path.stat().st_size % wider:
                self.has_spare = _has_padding(rows.ravel(), self.width + self.spare)
            yield rows

    def _words(self, file: io.BufferedReader, size: int) -> Iterator[np.ndarray]:
        for groups in self._blocks(file, 8 * self.width, 8 * (self.width + self.spare), size // 64):
            bits = gf2.unpack_bytes(groups.reshape(len(groups), self.width, 8), 64)
            yield gf2.pack_bytes(bits.transpose(0, 2, 1).reshape(-1, self.width))

    def _runs(self, file: io.BufferedReader, _: int) -> Iterator[np.ndarray]:
        period, done, rest = self.width + 1, 0, b""  # Each shot ends with a set bit of its own.
        while data := file.read(_RUN_BYTES):
            runs = np.frombuffer(rest + data, np.uint8)
            ends = np.cumsum(runs.astype(np.int64) + (runs != 255))
            bits = np.zeros(ends[-1], np.bool_)
            bits[ends[runs != 255] - 1] = True
            shots = bits[: len(bits) - len(bits) % period].reshape(-1, period)
            if not shots[:, -1].all():
                found = (
                    f"shot {done + int(shots[:, -1].argmin()) + 1:,} does not end after {self.width:,} bits"
                )
                raise self._misfit_of_runs(found, bits, done)
            done, rest = done + len(shots), runs[ends > shots.size].tobytes()
            yield gf2.pack_bytes(shots[:, :-1])
        if rest:
            found = f"it ends {len(bits) % period:,} bits into shot {done + 1:,}"
            raise self._misfit_of_runs(found, bits, done > len(shots))

    def _misfit_of_runs(self, found: str, bits: np.ndarray, is_late: int) -> InputError:
        """The start of the file shows the length of its shots, as the least period of set bits."""
        candidates = () if is_late else np.flatnonzero(bits)[:10_000].tolist()
        width = next((at for at in candidates if bits[at :: at + 1].all()), self.width)
        found += f", and its shots seem to have {width:,} bits" * (width != self.width)
        return self._misfit(found, width == self.width + self.spare)

    def _text(self, file: io.BufferedReader, size: int) -> Iterator[np.ndarray]:
        is_wide = file.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        with io.TextIOWrapper(file, "utf-16" if is_wide else "utf-8-sig", errors="replace") as text:
            lines = self._lines(text)
            while batch := list(itertools.islice(lines, size)):
                yield gf2.pack_bytes(self._dense(batch) if self.format == "01" else self._sparse(batch))

    def _lines(self, text: io.TextIOWrapper) -> Iterator[tuple[int, str]]:
        """Those that are shots, with their numbers. Only in hits is an empty line a shot."""
        longest, keeps_empty = 20 * (self.width + self.spare) + (1 << 20), self.format == "hits"
        for number, line in enumerate(iter(functools.partial(text.readline, longest), ""), 1):
            if len(line) == longest:
                raise self._misfit(f"line {number:,} has over {longest:,} characters")
            content, comment, _ = line.partition("#")
            if (content := content.strip()) or (keeps_empty and not comment):
                yield number, content

    def _bad_line(self, number: int, line: str, example: str) -> InputError:
        return InputError(
            f"{self.path}, line {number:,}: {line[:60]!r:.70} is not a shot in stim's {self.format} format, "
            f"such as {example!r}. Mend or remove that line, or name the file's format."
        )

    def _dense(self, lines: list[tuple[int, str]]) -> np.ndarray:
        rows = [line if len(line) == self.width else _SEPARATORS.sub("", line) for _, line in lines]
        bits = np.frombuffer("".join(rows).encode("ascii", "replace"), np.uint8) - np.uint8(ord("0"))
        if set(map(len, rows)) != {self.width} or bits.max() > 1:
            for number, line in lines:
                if (row := _SEPARATORS.sub("", line)).strip("01"):
                    raise self._bad_line(number, line, "00101")
                if len(row) != self.width:
                    found = f"line {number:,} has {len(row):,} bits"
                    raise self._misfit(found, len(row) == self.width + self.spare)
        return bits.reshape(-1, self.width)

    def _sparse(self, lines: list[tuple[int, str]]) -> np.ndarray:
        pattern, example = _LINES[self.format]
        for number, line in lines:
            if not pattern.fullmatch(line):
                raise self._bad_line(number, line, example)
        words = " ".join(f"{_NEXT_SHOT} {line}" for _, line in lines).upper()
        words = words.replace("SHOT", "").replace("D", "").replace("L", f"{_OBSERVABLE} ")
        tokens = np.array(words.replace(",", " ").replace(";", " ").split(), np.int64)
        places = np.flatnonzero(tokens >= 0)
        shots, indices = np.cumsum(tokens == _NEXT_SHOT)[places] - 1, tokens[places]
        is_observable, is_dets = tokens[places - 1] == _OBSERVABLE, self.format == "dets"
        limits = np.where(
            is_observable, self.observables + self.spare, self.detectors if is_dets else self.width
        )
        if len(past := np.flatnonzero(indices >= limits)):
            at = past[indices[past].argmax()]
            kind, letter = ("observable", "L") if is_observable[at] else ("detector", "D")
            named = f"{letter}{indices[at]}" if is_dets else f"bit {indices[at]}"
            found = f"line {lines[shots[at]][0]:,} names {named}, which takes {indices[at] + 1:,} "
            found += f"{kind}s and not {limits[at]:,}" if is_dets else "bits"
            raise self._misfit(found, not is_dets and indices[at] < self.width + self.spare)
        bits = np.zeros((len(lines), self.width + self.spare), np.bool_)
        bits[shots, indices + self.detectors * is_observable] = True
        if np.count_nonzero(bits) < len(shots):
            number, line = lines[np.argmax(bits.sum(axis=1) < np.bincount(shots, minlength=len(lines)))]
            raise InputError(
                f"{self.path}, line {number:,}: {line[:60]!r} names a bit twice. Mend that line."
            )
        self.has_spare |= bool(bits[:, self.width :].any())
        return bits[:, : self.width]


def _has_padding(data: np.ndarray, width: int) -> bool:
    """Whether the bits that would pad b8 shots of this width are all clear, and hardly so by chance."""
    unit = -(-width // 8)
    last = data[unit - 1 :: unit]
    expected = np.bitwise_count(data).mean() / 8 * (-width % 8) * len(last)
    return bool(expected > SURELY and not (last >> width % 8).any())


def _regrouped(pieces: Iterable[np.ndarray], size: int) -> Iterator[np.ndarray]:
    rest = None
    for piece in pieces:
        rest = piece if rest is None else np.concatenate([rest, piece])
        while len(rest) >= size:
            yield rest[:size]
            rest = rest[size:]
    if rest is not None and len(rest):
        yield rest


def encoded(bits: np.ndarray, format: str) -> bytes:
    """Rows of plain bits as part of a file. In dets they are observables, and ptb64 takes 64 at a time."""
    if format == "b8":
        return gf2.pack_bytes(bits).tobytes()
    if format == "ptb64":
        return gf2.pack_bytes(bits.reshape(-1, 64, bits.shape[1]).transpose(0, 2, 1)).tobytes()
    if format == "01":
        return np.pad(bits + np.uint8(ord("0")), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
    if format == "r8":
        ones = np.flatnonzero(np.pad(bits, ((0, 0), (0, 1)), constant_values=1))
        full, rest = np.divmod(np.diff(ones, prepend=-1) - 1, 255)
        runs = np.full(full.sum() + len(full), 255, np.uint8)
        runs[np.cumsum(full + 1) - 1] = rest
        return runs.tobytes()
    shots = gf2.supports(gf2.mod2(bits))
    if format == "hits":
        return "".join(",".join(map(str, shot)) + "\n" for shot in shots).encode()
    return "".join("shot" + "".join(f" L{index}" for index in shot) + "\n" for shot in shots).encode()
