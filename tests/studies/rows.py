"""Made-up statistics, and the place that a test's subprocess imports from."""

import hashlib
import os
from pathlib import Path

import sinter

ROOT = Path(__file__).parents[2]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}


def row(shots=1000, errors=10, discards=0, label="bp", **changes):
    metadata = {"experiment": "channel", "code": "steane", "noise": "bit_flip", "basis": "Z", "p": 0.1}
    return foreign_row(
        metadata | {"n": 7, "k": 1, "decoder": label} | changes, shots, errors, discards, label
    )


def foreign_row(metadata, shots=1000, errors=10, discards=0, label="theirs"):
    return sinter.TaskStats(
        strong_id=hashlib.sha256(repr((metadata, label)).encode()).hexdigest(),
        decoder=label,
        json_metadata=metadata,
        shots=shots,
        errors=errors,
        discards=discards,
        seconds=1.5,
    )


def csv_text(*rows):
    return "".join(f"{line}\n" for line in [sinter.CSV_HEADER, *(stats.to_csv_line() for stats in rows)])
