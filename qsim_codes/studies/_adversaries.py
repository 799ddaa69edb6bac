"""The adversary that a folder keeps."""

import dataclasses
import warnings
from collections.abc import Collection, Container
from pathlib import Path

import sinter

from qsim_codes.errors import StudyWarning
from qsim_codes.families._registry import families
from qsim_codes.noise_models._adversary import LogicalAdversary, attacked
from qsim_codes.noise_models.attacks._polynomials import polynomial_operators
from qsim_codes.results import _schema as schema
from qsim_codes.spec._provenance import provenance_of, stamped
from qsim_codes.studies._study import Study, axes, experiment_of


def with_earlier_adversary(
    study: Study, rows: Collection[sinter.TaskStats], released: Container[str]
) -> tuple[Study, list[str]]:
    """The study with one operator for each code whose rows have it, and what to say of that.

    The tasks' ids do not tell the two adversaries apart, so the folder's record of its runs must.
    """
    earlier = (schema.metadata_of(row) for row in rows if row.strong_id in released)
    begun = {
        row.text(schema.CODE) for row in earlier if (row.text(schema.NOISE) or "").startswith("adversary(")
    }
    if not begun:
        return study, []
    noises = [experiment_of(study).noise(each) for each in axes(study).noise]
    if not any(isinstance(noise, LogicalAdversary) and noise.fresh for noise in noises):
        return study, []
    codes = (code for code in map(families.build, axes(study).codes) if code.name in begun)
    if not (kept := [code.name for code in codes if not polynomial_operators(attacked(code), "XZ")]):
        return study, []
    for index, noise in enumerate(noises):
        if isinstance(noise, LogicalAdversary):
            noises[index] = stamped(
                dataclasses.replace(noise, unchanged=frozenset(kept)), provenance_of(noise)
            )
    notice = (
        f"this folder's rows were made by an adversary with one logical operator, so it stays that of "
        f"{', '.join(kept)}. To get a fresh operator in each shot, choose another --out."
    )
    return dataclasses.replace(study, noise=noises), [notice]


def warn_of_unknown_adversary(folder: Path, rows: Collection[sinter.TaskStats]) -> None:
    noises = (schema.metadata_of(row).text(schema.NOISE) or "" for row in rows)
    if not (folder / schema.RUNS_FILE).exists() and any(noise.startswith("adversary(") for noise in noises):
        warnings.warn(
            f"{folder} has rows of an adversary and no {schema.RUNS_FILE}. If release 0.1.0 made them, they "
            "used one logical operator, and new shots with fresh ones would be pooled with them. Choose "
            "another --out to keep them apart.",
            StudyWarning,
            4,
        )
