"""A study's syndrome circuits: the schedule that a folder keeps, and what a run says of each circuit."""

import dataclasses
from collections.abc import Collection, Container

import sinter

from qsim_codes.analysis._names import family_of, has_digest, ingredients
from qsim_codes.circuits.schedules._auto import ReleasedFor, auto
from qsim_codes.families._registry import families
from qsim_codes.faults._rounds import RoundReport, examined
from qsim_codes.noise_models._circuit_level import CircuitNoise
from qsim_codes.results import _schema as schema
from qsim_codes.sampling._setting import Setting
from qsim_codes.studies._study import Study, axes, experiment_of


def with_earlier_schedule(
    study: Study, rows: Collection[sinter.TaskStats], released: Container[str]
) -> tuple[Study, list[str]]:
    """The study with the edge colouring for the codes whose rows have it, and what to say of that.

    The rest of their families keep it too, so that sizes that a release had not reached join the same curves.
    """
    if study.experiment != schema.MEMORY or study.schedule is not None:
        return study, []
    earlier = [(schema.metadata_of(row), row.strong_id in released) for row in rows]
    earlier = [
        each
        for each in earlier
        if each[0].text(schema.EXPERIMENT) == schema.MEMORY and not each[0].text(schema.SCHEDULE)
    ]
    if not earlier:
        return study, []
    noises = map(experiment_of(study).noise, axes(study).noise or [None])
    names = {each.name for each in noises if isinstance(each, CircuitNoise) and not each.is_phenomenological}
    begun = [
        (row.text(schema.CODE) or "", is_old) for row, is_old in earlier if row.text(schema.NOISE) in names
    ]
    changed = [
        code.name for code in map(families.build, axes(study).codes) if auto().settled(code).is_recorded
    ]
    # Codes from files or matrices may be unrelated, so they count as a family only within this study.
    kept_families = {
        _family(name) for name, is_old in begun if name in changed or (is_old and _is_of_a_family(name))
    }
    if not (kept := [name for name in changed if _family(name) in kept_families]):
        return study, []
    notice = (
        f"this folder's rows were made with the edge colouring, so it stays the schedule of "
        f"{', '.join(kept)}. To get today's shorter circuits, give --schedule auto or choose another --out."
    )
    return dataclasses.replace(study, schedule=ReleasedFor(kept)), [notice]


def _is_of_a_family(code: str) -> bool:
    return not has_digest(code) and family_of(code) != "code"


def _family(code: str) -> tuple[str, str]:
    return family_of(code), ingredients(code)


class RoundReports:
    """One for each code and basis under each noise model, from the first circuit that has noise."""

    def __init__(self) -> None:
        self._reports: dict[tuple[object, ...], RoundReport] = {}

    def add(self, setting: Setting) -> None:
        key = tuple(setting.metadata.get(each) for each in (schema.CODE, schema.BASIS, schema.NOISE))
        if (
            setting.code
            and setting.steps_per_round
            and setting.metadata[schema.P] != 0
            and key not in self._reports
        ):
            basis = setting.metadata[schema.BASIS]
            self._reports[key] = examined(setting.code, basis, setting.circuit, setting.steps_per_round)

    @property
    def lines(self) -> list[str]:
        return list(dict.fromkeys(map(str, self._reports.values())))

    @property
    def warnings(self) -> list[str]:
        return [warning for report in self._reports.values() if (warning := report.warning)]
