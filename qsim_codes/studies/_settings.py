"""The circuits of a study, each with the metadata that names it."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import stim

from qsim_codes.circuits._build import error_model, missing_p, outline
from qsim_codes.circuits._channel import ChannelExperiment
from qsim_codes.circuits._noise import DrawnNoise, Noise, noise_models
from qsim_codes.circuits._summary import facts
from qsim_codes.codes._registry import families
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._staged import StagedCode
from qsim_codes.errors import InputError
from qsim_codes.studies._sampler import DrawnErrors
from qsim_codes.studies._study import Study

_MAX_QUBITS_OF_DENSE_MODEL = 4096


@dataclass(frozen=True)
class Setting:
    """A task without its decoder."""

    circuit: stim.Circuit
    metadata: dict[str, Any]
    code: StabilizerCode
    drawn: DrawnErrors | None = None

    @cached_property
    def outline(self) -> stim.DetectorErrorModel:
        return outline(self.circuit)

    @cached_property
    def error_model(self) -> stim.DetectorErrorModel:
        if (
            isinstance(self.code, StagedCode)
            and len(self.code._stages) > 1
            and self.code.n > _MAX_QUBITS_OF_DENSE_MODEL
        ):
            raise InputError(
                f"this code's error model is dense, and is derived only up to {_MAX_QUBITS_OF_DENSE_MODEL:,} "
                'qubits. Use error_reduction(method="bp"), which does not need it.'
            )
        return error_model(self.circuit)

    def __str__(self) -> str:
        return "{code} under {noise} in basis {basis}".format(**self.metadata)


def settings(study: Study) -> Iterator[Setting]:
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
        metadata = {"experiment": "channel", "code": code.name, "basis": basis}
        metadata |= {key: facts(code)[key] for key in ("n", "k")}
        metadata |= {"d": code.known_distance} if code.known_distance else {}
        metadata |= {"gate_noise": study.gate_noise} if study.gate_noise else {}
        for noise in noises:
            noise._require_fit(code)
            if isinstance(noise, DrawnNoise):
                errors = DrawnErrors(noise, code.n, code.symbol_size, experiment.noise_position)
                described = metadata | {"noise": noise.name, "p": None} | noise._metadata()
                yield Setting(experiment.circuit(noise, 0), described, code, errors)
            else:
                for p in rates:
                    yield Setting(
                        experiment.circuit(noise, p), metadata | {"noise": noise.name, "p": p}, code
                    )


def _distinct(items: Iterable[Any]) -> list[Any]:
    return list({item.name: item for item in items}.values())
