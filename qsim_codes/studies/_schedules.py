"""A study's syndrome circuits: the schedule that a folder keeps, and what a run says of each circuit."""

import dataclasses
import itertools
from collections.abc import Collection, Container
from typing import NamedTuple

import sinter

from qsim_codes.analysis._names import family_of
from qsim_codes.circuits.schedules._auto import ReleasedDefault, auto
from qsim_codes.families._registry import families
from qsim_codes.faults._rounds import RoundReport, examined
from qsim_codes.noise_models._circuit_level import CircuitNoise
from qsim_codes.results import _schema as schema
from qsim_codes.sampling._setting import Setting
from qsim_codes.studies._study import Study, axes, experiment_of


class Continued(NamedTuple):
    study: Study
    notices: list[str]


def with_earlier_schedule(
    study: Study, rows: Collection[sinter.TaskStats], released: Container[str]
) -> Continued:
    """The study with the edge colouring, if the folder's rows of it have that where today's default differs.

    The whole study keeps it, so that the sizes that a release had not yet reached join the same curves.
    """
    begun = set()
    for row in rows:
        earlier = schema.metadata_of(row)
        if earlier.text(schema.EXPERIMENT) == schema.MEMORY and not earlier.text(schema.SCHEDULE):
            code, noise = earlier.text(schema.CODE) or "", earlier.text(schema.NOISE)
            begun |= {(code, noise), (family_of(code) if row.strong_id in released else code, noise)}
    if not begun or study.experiment != schema.MEMORY or study.schedule is not None:
        return Continued(study, [])
    noises = map(experiment_of(study).noise, axes(study).noise or [None])
    for built, model in itertools.product(map(families.build, axes(study).codes), noises):
        assert isinstance(model, CircuitNoise)
        today = auto().settled(built, not model.is_phenomenological)
        if today.is_recorded and begun & {(built.name, model.name), (family_of(built.name), model.name)}:
            notice = (
                f"{built.name} keeps the edge colouring, with which this folder's rows were made. To get "
                f"today's schedule, {today.name}, give --schedule auto or choose another --out."
            )
            return Continued(dataclasses.replace(study, schedule=ReleasedDefault()), [notice])
    return Continued(study, [])


class RoundReports:
    """One for each code and basis under each noise model, from the first circuit that has noise."""

    def __init__(self) -> None:
        self._reports: dict[tuple[object, ...], RoundReport] = {}

    def add(self, setting: Setting) -> None:
        key = tuple(setting.metadata.get(each) for each in (schema.CODE, schema.BASIS, schema.NOISE))
        if (
            setting.code
            and setting.steps_per_round
            and setting.metadata[schema.P]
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
