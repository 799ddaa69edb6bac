"""The circuits of a study, each with the metadata that names it."""

import collections
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import stim

from qsim_codes.approximate_codes._code import KeyedCode
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.display.text._codes import sizes
from qsim_codes.errors import InputError
from qsim_codes.experiments._build import (
    missing_p,
    noise_for,
    noisy_once,
    require_options,
)
from qsim_codes.experiments._code_capacity import description, require_logical_qubits
from qsim_codes.experiments._keyed_readout import readout_of
from qsim_codes.experiments._memory import MemoryExperiment, count_rounds
from qsim_codes.experiments._readout import is_algebraic
from qsim_codes.families._registry import families
from qsim_codes.formats._stim import name_metadata, read_circuit, require_bounded
from qsim_codes.noise_models._base import OnWSymbols
from qsim_codes.results._rates import KEY_BITS, OBSERVABLES, SOURCE
from qsim_codes.sampling._drawn import ByAlgebra, ThroughStim
from qsim_codes.sampling._setting import Setting
from qsim_codes.spec._provenance import short_digest
from qsim_codes.studies._study import Study

_WIDEST_SYMBOL_FOR_STIM = 3


def settings(study: Study) -> Iterator[Setting]:
    if study.experiment == "exact":
        raise InputError("the exact experiment has no circuits and samples nothing. Use it with run.")
    if study._each("codes"):
        yield from _of_codes(study)
    else:
        _require_no_code_options(study)
    yield from _of_circuits(study)


def _of_codes(study: Study) -> Iterator[Setting]:
    codes = _distinct(map(families.build, study._each("codes")))
    noises = _distinct(noise_for(study.experiment, given) for given in study._each("noise") or [None])
    require_options(study.experiment, bool(study.rounds), study.gate_noise, study.output)
    rates = list(dict.fromkeys(study._each("p")))
    for noise in noises:
        if noise._takes_p and not rates:
            raise missing_p(noise)
    if rates and not any(noise._takes_p for noise in noises):
        raise InputError(f"{noises[0].name} fixes the number of errors, so it takes no p. Leave p out.")
    build = _memories if study.experiment == "memory" else _channels
    for code, basis in itertools.product(codes, dict.fromkeys(study._each("basis"))):
        for noise in noises:
            noise._require_fit(code)
        metadata = {"experiment": study.experiment, "code": code.name, "basis": basis}
        metadata |= sizes(code)
        metadata |= {"q": code.q} if code.q > 2 else {}
        metadata |= {"d": code.known_distance} if code.known_distance else {}
        metadata |= {} if code.name == code.spec else {"css": code.is_css}  # No spec can tell it later.
        yield from build(study, code, noises, rates, metadata)


def _channels(
    study: Study, code: StabilizerCode, noises: list[Any], rates: list[float], metadata: dict[str, Any]
) -> Iterator[Setting]:
    basis = metadata["basis"]
    metadata |= {} if study.output is None else {"output": families.build(study.output).name}
    metadata |= {"gate_noise": study.gate_noise} if study.gate_noise else {}
    needs_circuit = study.experiment == "teleport" or study.gate_noise
    experiment = None
    if needs_circuit or not is_algebraic(code):
        experiment = noisy_once(study.experiment, code, basis, study.gate_noise, study.output)
    for noise in noises:
        for p in rates if noise._takes_p else [0]:
            described = metadata | {"noise": noise.name, "p": p}
            if isinstance(noise, OnWSymbols):
                described |= {"p": None, "w": noise.w}
            if experiment is None:
                yield _by_algebra(code, noise, p, described)
            elif noise._takes_p and code.symbol_width <= _WIDEST_SYMBOL_FOR_STIM:
                yield Setting(experiment.circuit(noise, p), described, code)
            else:
                circuit, slot = experiment.stand_in(noise, p)
                yield Setting(
                    circuit,
                    described,
                    code,
                    ThroughStim(noise.name, noise._source(code, p, basis), code.q, slot),
                )


def _by_algebra(code: StabilizerCode, noise: Any, p: float, metadata: dict[str, Any]) -> Setting:
    require_logical_qubits(code)
    basis, prior = metadata["basis"], noise._prior(code) if isinstance(noise, OnWSymbols) else (noise, p)
    readout = readout_of(code, basis, noise._is_heralded)
    if not readout.num_detectors:
        raise InputError(f"{code.name} has no checks, so there is nothing to decode. Give it at least one.")
    circuit = readout.outline_circuit(description(code, basis, *prior, tags.SYMBOLS, tags.ALGEBRA))
    drawn = ByAlgebra(noise.name, noise._source(code, p, basis), code, basis, noise._is_heralded)
    if isinstance(code, KeyedCode):
        limits = {"exact_limit": code.exact_limit, "singleton_bound": round(code.singleton_bound, 3)}
        metadata |= limits | {"radius": code.radius, KEY_BITS: readout.key_bits}
    return Setting(circuit, metadata, code, drawn)


def _memories(
    study: Study, code: StabilizerCode, noises: list[Any], rates: list[float], metadata: dict[str, Any]
) -> Iterator[Setting]:
    experiment = MemoryExperiment(code, metadata["basis"])
    counts = dict.fromkeys(count_rounds(code, rounds) for rounds in study._each("rounds") or ["d"])
    for noise, rounds, p in itertools.product(noises, counts, rates):
        circuit = experiment.circuit(noise, p, rounds)
        require_bounded(circuit, f"the memory of {code.name} over {rounds:,} rounds")
        described = {"noise": noise.name, "p": p, "rounds": rounds, OBSERVABLES: circuit.num_observables}
        yield Setting(circuit, metadata | described, code)


def _require_no_code_options(study: Study) -> None:
    defaults = Study()
    for key in ("noise", "p", "basis", "rounds", "gate_noise", "output"):
        if getattr(study, key) != getattr(defaults, key):
            raise InputError(
                f"{key} applies to codes, but the study has only circuits, which run as they are. Leave it "
                "out. To label a circuit's results, name its file like p=0.001,rounds=6.stim."
            )


def _of_circuits(study: Study) -> Iterator[Setting]:
    given = study._each("circuits")
    paths = {path.absolute(): path for path in (Path(s) for s in given if not isinstance(s, stim.Circuit))}
    uses = collections.Counter(path.name for path in paths)
    for path in paths.values():
        source = path.name if uses[path.name] == 1 else path.as_posix()
        yield _checked(read_circuit(path), name_metadata(path.name) | {SOURCE: source})
    for text, circuit in {str(s): s for s in given if isinstance(s, stim.Circuit)}.items():
        source = f"circuit_{short_digest(text.encode())}"
        require_bounded(circuit, source)
        yield _checked(circuit, {SOURCE: source})


def _checked(circuit: stim.Circuit, metadata: dict[str, Any]) -> Setting:
    """The setting of someone's circuit, if an error rate has a meaning for it."""
    setting = Setting(circuit, metadata | {OBSERVABLES: circuit.num_observables})
    if not circuit.num_observables:
        raise InputError(
            f"{setting} has no observables, so no shot can fail and there is no error rate to measure. "
            "Mark the logical measurement with OBSERVABLE_INCLUDE."
        )
    try:
        _ = setting.error_model
    except (ValueError, IndexError) as error:
        reason = str(error).strip().splitlines()[0]
        if kinds := [
            kind for kind in ("detectors", "observables") if f"non-deterministic {kind}" in str(error)
        ]:
            names = ", ".join(dict.fromkeys(re.findall(r"^ +([DL]\d+)\b", str(error), re.MULTILINE)))
            raise InputError(
                f"{setting} has non-deterministic {' and '.join(kinds)} ({names:.80}): they are random even "
                "without noise, so they say nothing of errors. Check their rec targets, and the bases of "
                "the resets and measurements."
            ) from None
        raise InputError(f"stim cannot derive the error model of {setting}: {reason}") from None
    return setting


def _distinct(items: Iterable[Any]) -> list[Any]:
    return list({item.name: item for item in items}.values())
