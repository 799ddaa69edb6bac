"""Reading sinter's CSV format, with the line of anything that is wrong."""

import collections
import csv
import io
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path

import sinter

from qsim_codes.errors import InputError
from qsim_codes.formats._text import read_text

COLUMNS = [name.strip() for name in sinter.CSV_HEADER.split(",")]
_REQUIRED = [name for name in COLUMNS if name != "custom_counts"]


def read_stats(path: str | os.PathLike[str]) -> list[sinter.TaskStats]:
    """The statistics in a sinter CSV file, with the rows of each task added up."""
    return list(parse_stats(read_text(Path(path)), Path(path)).values())


def given_stats(stats: Iterable[sinter.TaskStats] | str | os.PathLike[str]) -> list[sinter.TaskStats]:
    return read_stats(stats) if isinstance(stats, str | os.PathLike) else list(stats)


def parse_stats(text: str, path: Path) -> dict[str, sinter.TaskStats]:
    header = re.search(r"^.*\bstrong_id\b.*$", text, re.MULTILINE | re.IGNORECASE)
    delimiter = max(",;\t|", key=header[0].count) if header else ","
    names = [name.strip(' "').lower() for name in header[0].split(delimiter)] if header else []
    if header is None or not set(_REQUIRED) <= set(names):
        missing = ", ".join(name for name in _REQUIRED if name not in names)
        raise InputError(
            f"{path} is not a sinter statistics file: it has no header with the columns {missing}."
        )
    lines_before = text.count("\n", 0, header.start())
    reader = csv.reader(io.StringIO(text[header.start() :]), delimiter=delimiter, skipinitialspace=True)
    totals: dict[str, sinter.TaskStats] = {}
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_header = "strong_id" in map(str.lower, cells)  # Files joined with cat repeat it.
            if any(cells) and not is_header and not cells[0].startswith("#"):
                if any(cells[len(names) :]):
                    raise ValueError(f"it has {len(cells)} cells, but the header has {len(names)}")
                add_to(totals, [_stats(dict(zip(names, cells, strict=False)))])
    except (ValueError, csv.Error) as error:
        raise InputError(
            f"{path}, line {lines_before + reader.line_num}: {error}. Mend or remove that line."
        ) from None
    return totals


def add_to(totals: dict[str, sinter.TaskStats], more: Iterable[sinter.TaskStats]) -> None:
    for stats in more:
        known = totals.get(stats.strong_id)
        if known and (known.decoder, known.json_metadata) != (stats.decoder, stats.json_metadata):
            raise ValueError("its strong_id is that of an earlier row with another decoder or metadata")
        totals[stats.strong_id] = known + stats if known else stats


def _stats(cells: dict[str, str]) -> sinter.TaskStats:
    for name in _REQUIRED:
        if not cells.get(name):
            raise ValueError(f"it has no {name}")
    counts = {}
    for name in ("shots", "errors", "discards"):
        if not re.fullmatch(r"\+?[0-9]+(\.0{1,2})?", cells[name]):  # 1.000 could be a thousand.
            raise ValueError(f"{name} must be a whole number in plain digits, not {cells[name]!r}")
        counts[name] = int(cells[name].partition(".")[0])
    if counts["errors"] + counts["discards"] > counts["shots"]:
        raise ValueError("it has more errors and discards than shots")
    seconds = float(cells["seconds"].replace(",", "."))
    if not seconds >= 0:
        raise ValueError(f"seconds must be at least 0, not {cells['seconds']!r}")
    try:
        metadata, custom = json.loads(cells["json_metadata"]), json.loads(cells.get("custom_counts") or "{}")
    except json.JSONDecodeError:
        raise ValueError("its json_metadata or custom_counts is not valid JSON") from None
    if not isinstance(custom, dict) or not all(isinstance(count, int) for count in custom.values()):
        raise ValueError("custom_counts must map names to whole numbers")
    return sinter.TaskStats(
        strong_id=cells["strong_id"],
        decoder=cells["decoder"],
        json_metadata=metadata,
        seconds=seconds,
        custom_counts=collections.Counter(custom),
        **counts,
    )
