"""From a study to sinter tasks. Whatever cannot run is refused here, before any worker starts."""

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import sinter
import stim

from qsim_codes.circuits._build import error_model, missing_p
from qsim_codes.circuits._channel import ChannelExperiment
from qsim_codes.circuits._noise import DrawnNoise, Noise, PauliNoise, noise_models
from qsim_codes.circuits._summary import facts
from qsim_codes.codes._registry import families
from qsim_codes.decoders._base import compiled
from qsim_codes.decoders._registry import decoders
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.studies._sampler import DrawnErrors, StudySampler
from qsim_codes.studies._study import Study


@dataclass
class Plan:
    limits: sinter.CollectionOptions
    tasks: list[sinter.Task] = field(default_factory=list)
    sampler: StudySampler = field(default_factory=StudySampler)

    def fraction_done(self, stats: sinter.TaskStats | None) -> float:
        """How far a task is towards the nearer of its limits."""
        if stats is None:
            return 0.0
        by_errors = stats.errors / self.limits.max_errors if self.limits.max_errors else 0.0
        return min(1.0, max(stats.shots / self.limits.max_shots, by_errors))


@dataclass(frozen=True)
class _Setting:
    """A task without its decoder."""

    circuit: stim.Circuit
    metadata: dict[str, Any]
    checks_on_a_qubit: int
    drawn: tuple[DrawnErrors, stim.Circuit] | None = None

    def __str__(self) -> str:
        return "{code} under {noise} in basis {basis}".format(**self.metadata)


def plan(study: Study) -> Plan:
    for key, flag in {
        "codes": "--code",
        "noise": "--noise",
        "basis": "--basis",
        "decoders": "--decoder",
    }.items():
        if not study._each(key):
            raise InputError(f"the study has no {key}. Give {flag}, or {key} = [...] in a study file.")
    result = Plan(study._limits)
    chosen = {}
    for given in study._each("decoders"):
        try:
            decoder = decoders.build(given)
            provenance = provenance_of(decoder)
            result.sampler.add_decoder(str(provenance.full), decoder)
        except InputError:
            raise
        except Exception as error:
            name = given if isinstance(given, str) else type(given).__name__
            raise InputError(
                f"the decoder {name} cannot be built and pickled for the workers: {type(error).__name__}: "
                f"{error}. Keep only settings in it, and build the rest in compile_decoder_for_dem."
            ) from error
        chosen[str(provenance.full)] = (str(provenance.given), decoder)
    cautions = []
    for setting in _settings(study):
        model = error_model(setting.circuit)
        if setting.metadata["p"] != 0 and not _flips_an_observable(model):
            cautions.append(f"{setting} cannot fail: no error flips that basis's observables. Try basis XZ.")
        for spec, (label, decoder) in chosen.items():
            _require_fit(decoder, label, model, setting)
            if setting.checks_on_a_qubit > 2 and re.search(r"\bmatching\(", spec):
                cautions.append(
                    f"one error on {setting.metadata['code']} can flip {setting.checks_on_a_qubit} checks. "
                    "matching sees it as several, and may fail on a single error. bp_osd fits this code."
                )
            task = _task(setting, label, spec)
            result.tasks.append(task)
            if setting.drawn:
                result.sampler.add_drawn_errors(task, *setting.drawn)
    for caution in dict.fromkeys(cautions):
        warnings.warn(caution, StudyWarning, 3)
    return result


def _settings(study: Study) -> Iterator[_Setting]:
    codes = _distinct(map(families.build, study._each("codes")))
    noises: list[Noise] = _distinct(map(noise_models.build, study._each("noise")))
    rates = list(dict.fromkeys(study._each("p")))
    for noise in noises:
        if noise._takes_p and not rates:
            raise missing_p(noise)
    if rates and not any(noise._takes_p for noise in noises):
        raise InputError(f"{noises[0].name} fixes the number of errors, so it takes no p. Leave p out.")
    for code, basis in itertools.product(codes, dict.fromkeys(study._each("basis"))):
        experiment = ChannelExperiment(code, basis, study.gate_noise)
        degree = int(code.stabilizers.sum(axis=0).max())
        metadata = {"experiment": "channel", "code": code.name, "basis": basis}
        metadata |= {key: facts(code)[key] for key in ("n", "k")}
        metadata |= {"d": code.known_distance} if code.known_distance else {}
        metadata |= {"gate_noise": study.gate_noise} if study.gate_noise else {}
        for noise in noises:
            noise._require_fit(code)
            if isinstance(noise, DrawnNoise):
                errors = DrawnErrors(noise, code.symbol_size, *experiment.measured_operators())
                without_them = experiment.circuit(PauliNoise((1, 0, 0)), 0)
                described = metadata | {"noise": noise.name, "p": None} | noise._metadata()
                yield _Setting(experiment.circuit(noise, 0), described, degree, (errors, without_them))
            else:
                for p in rates:
                    yield _Setting(
                        experiment.circuit(noise, p), metadata | {"noise": noise.name, "p": p}, degree
                    )


def _distinct(items: Iterable[Any]) -> list[Any]:
    return list({item.name: item for item in items}.values())


def _flips_an_observable(model: stim.DetectorErrorModel) -> bool:
    errors = (line for line in model.flattened() if line.type == "error")
    return any(target.is_logical_observable_id() for error in errors for target in error.targets_copy())


def _require_fit(
    decoder: sinter.Decoder, label: str, model: stim.DetectorErrorModel, setting: _Setting
) -> None:
    """Compile the decoder here first. That also caches its kernels before the workers need them."""
    try:
        compiled(decoder, model)
    except InputError as error:
        raise InputError(f"{label} cannot decode {setting}: {error}") from None
    except Exception as error:
        raise InputError(f"{label} cannot decode {setting}: {type(error).__name__}: {error}") from error


def _task(setting: _Setting, label: str, spec: str) -> sinter.Task:
    # sinter hashes the error model into the task's id. One that only declares its size keeps ids
    # independent of stim's analysis, and the sampler derives the real one.
    sizes = [
        ("detector D", setting.circuit.num_detectors),
        ("logical_observable L", setting.circuit.num_observables),
    ]
    return sinter.Task(
        circuit=setting.circuit,
        decoder=label,
        detector_error_model=stim.DetectorErrorModel(
            "\n".join(f"{head}{size - 1}" for head, size in sizes if size)
        ),
        json_metadata=dict(sorted((setting.metadata | {"decoder": spec}).items())),
    )
