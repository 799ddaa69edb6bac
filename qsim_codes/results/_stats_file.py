"""Reading sinter's CSV format, with the line of anything that is wrong."""

import collections
import contextlib
import csv
import functools
import math
import os
import re
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from pathlib import Path

import sinter

from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.formats._recognition import STATISTICS, expecting
from qsim_codes.formats._text import load_json, read_text
from qsim_codes.results import _schema as schema

COLUMNS = [name.strip() for name in sinter.CSV_HEADER.split(",")]
_REQUIRED = [name for name in COLUMNS if name != "custom_counts"]
_COUNTS = ("shots", "errors", "discards")
_COMMENTS = ("#", "//", "%", "```")
_LIMIT_LOCK = threading.RLock()
MAX_COUNT_DIGITS = 30

_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'\u2019\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")  # A thousand times more in some countries.
_SCIENTIFIC = re.compile(r"[0-9]+(?:[.,][0-9]+)?[eE]\+?[0-9]{1,2}")

Mark = Callable[[], str | None]
"""Gives the file's decimal mark, if it shows one. Finding it takes a pass over the file."""


def read_stats(path: str | os.PathLike[str]) -> list[sinter.TaskStats]:
    """The statistics in a sinter CSV file, or in a run's folder, with the rows of each task added up."""
    path = Path(path)
    if os.path.isfile(path / schema.STATS_FILE):
        path /= schema.STATS_FILE
    with expecting(STATISTICS, path):
        return list(parse_stats(read_text(path), path).values())


def given_stats(stats: Iterable[sinter.TaskStats] | str | os.PathLike[str]) -> list[sinter.TaskStats]:
    return read_stats(stats) if isinstance(stats, str | os.PathLike) else list(stats)


@contextlib.contextmanager
def long_cells(length: int) -> Iterator[None]:
    """Let the csv module read cells this long. Its limit belongs to the whole process, so it is put back."""
    with _LIMIT_LOCK:
        before = csv.field_size_limit()
        csv.field_size_limit(max(before, min(length, 2**31 - 1)))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def parse_stats(text: str, path: Path) -> dict[str, sinter.TaskStats]:
    with long_cells(len(text)):
        return _totals(text, path)


def _totals(text: str, path: Path) -> dict[str, sinter.TaskStats]:
    lines = text.split("\n")
    rows = functools.partial(_rows, lines, *_header(lines, path), path)
    mark = functools.cache(lambda: _decimal_mark(cells.get("seconds", "") for _, cells in rows()))
    totals: dict[str, sinter.TaskStats] = {}
    rounded = ""
    for number, cells in rows():
        try:
            add_to(totals, [_stats(cells, mark)])
        except InputError:  # From the pass that finds the mark, which names its own line.
            raise
        except ValueError as error:
            raise _bad_line(path, number, error) from None
        for name in _COUNTS:
            if not rounded and _looks_rounded(cells[name]):
                rounded = (
                    f"{path}, line {number}: {name} is {cells[name]}, which a spreadsheet may have rounded."
                )
    if rounded:
        warnings.warn(f"{rounded} Save counts with all of their digits.", StudyWarning, 4)
    return totals


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    """Its index, the delimiter and the columns' names. Whatever stands above it is a title."""
    missing = _REQUIRED
    for at, line in enumerate(lines):
        if "strong" in line.lower():
            delimiter = max(",;\t|", key=line.count)
            names = [_column(name) for name in line.split(delimiter)]
            missing = min(missing, [name for name in _REQUIRED if name not in names], key=len)
            if not missing:
                for name in (name for name in COLUMNS if names.count(name) > 1):
                    raise InputError(f"{path}, line {at + 1}: two columns are called {name}. Remove one.")
                return at, delimiter, names
    raise InputError(
        f"{path} is not a sinter statistics file: it has no header with the columns {', '.join(missing)}."
    )


def _column(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().strip('"').strip().lower())


def _rows(
    lines: list[str], header: int, delimiter: str, names: list[str], path: Path
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and cells."""
    # Comments go first, since a quote in one would swallow the rows after it.
    below = ("\n" if line.lstrip().startswith(_COMMENTS) else line + "\n" for line in lines[header + 1 :])
    reader = csv.reader(below, delimiter=delimiter, skipinitialspace=True)
    number = header + 2
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if "strong_id" in map(str.lower, cells):  # Files joined with cat repeat the header.
                names = [_column(cell) for cell in cells]
            elif any(cells) and not cells[0].startswith(_COMMENTS):
                if any(cells[len(names) :]):
                    raise csv.Error(f"it has {len(cells)} cells, but the header has {len(names)}")
                yield number, dict(zip(names, cells, strict=False))
            number = header + 2 + reader.line_num
    except csv.Error as error:
        raise _bad_line(path, number, error) from None


def _bad_line(path: Path, number: int, error: Exception) -> InputError:
    return InputError(f"{path}, line {number}: {error}. Mend or remove that line.")


def add_to(totals: dict[str, sinter.TaskStats], more: Iterable[sinter.TaskStats]) -> None:
    for stats in more:
        known = totals.get(stats.strong_id)
        if known and (known.decoder, known.json_metadata) != (stats.decoder, stats.json_metadata):
            raise ValueError("its strong_id is that of an earlier row with another decoder or metadata")
        totals[stats.strong_id] = known + stats if known else stats


def whole_groups(stats: Iterable[sinter.TaskStats]) -> dict[str, list[sinter.TaskStats]]:
    """The totals of each paired group that has all its decoders, with the same number of shots."""
    found: dict[tuple[str, int], list[sinter.TaskStats]] = {}
    for task in stats:
        for match in filter(None, map(schema.PAIRED_GROUP.fullmatch, task.custom_counts)):
            found.setdefault((match[0], int(match[1])), []).append(task)
    return {
        key: tasks
        for (key, size), tasks in found.items()
        if len(tasks) == size and len({task.shots for task in tasks}) == 1
    }


def _stats(cells: dict[str, str], mark: Mark) -> sinter.TaskStats:
    for name in _REQUIRED:
        if not cells.get(name):
            raise ValueError(f"it has no {name}")
    counts = {name: _count(cells[name], name, mark) for name in _COUNTS}
    if counts["errors"] + counts["discards"] > counts["shots"]:
        raise ValueError("it has more errors and discards than shots")
    try:
        metadata, custom = load_json(cells["json_metadata"]), load_json(cells.get("custom_counts") or "{}")
    except ValueError as error:
        raise ValueError(f"its json_metadata or custom_counts is not valid JSON ({error!s:.60})") from None
    if not isinstance(custom, dict) or not all(
        isinstance(count, int) and abs(count) < 10**MAX_COUNT_DIGITS for count in custom.values()
    ):
        raise ValueError("custom_counts must map names to whole numbers")
    return sinter.TaskStats(
        strong_id=cells["strong_id"],
        decoder=cells["decoder"],
        json_metadata=metadata,
        seconds=_seconds(cells["seconds"], mark),
        custom_counts=collections.Counter(custom),
        **counts,
    )


def _decimal_mark(numbers: Iterable[str]) -> str | None:
    """The one mark that these numbers are seen to use before their fractions."""
    clear = (text for text in numbers if not _EITHER.fullmatch(text))
    marks = {
        hit[1] for text in clear if (hit := re.search(r"([.,])[0-9]+$", text)) and text.count(hit[1]) == 1
    }
    return marks.pop() if len(marks) == 1 else None


def _count(text: str, name: str, mark: Mark) -> int:
    if text.isascii() and text.isdigit() and len(text) <= MAX_COUNT_DIGITS:
        return int(text)
    plain, value = text.removeprefix("+"), None
    if either := _EITHER.fullmatch(plain):
        if mark() not in (None, either[1]):
            value = Decimal(_ungrouped(plain))
    elif _SCIENTIFIC.fullmatch(plain) or re.fullmatch(r"[0-9]+([.,]0+)?", plain := _ungrouped(plain)):
        value = Decimal(plain.replace(",", "."))
    if value is None or value >= 10**MAX_COUNT_DIGITS or value != int(value):
        raise ValueError(
            f"{name} must be a whole number in plain digits, at most {MAX_COUNT_DIGITS} of them, "
            f"not {text!r:.60}"
        )
    return int(value)


def _looks_rounded(text: str) -> bool:
    """Whether a count is like 1.23457E+11, whose last digits a spreadsheet has dropped."""
    if not _SCIENTIFIC.fullmatch(text):
        return False
    _, digits, exponent = Decimal(text.replace(",", ".")).as_tuple()
    return int(exponent) > 0 and any(digits[2:])


def _seconds(text: str, mark: Mark) -> float:
    either = _EITHER.fullmatch(text)
    is_fraction = either and (either[1] == "." or mark() != ".")
    try:
        value = float((text if is_fraction else _ungrouped(text)).replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ValueError(f"seconds must be a number of at least 0, not {text!r:.60}")
    return value


def _ungrouped(text: str) -> str:
    return text.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(text)) else text
