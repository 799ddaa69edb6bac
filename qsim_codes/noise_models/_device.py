"""The noise of a device, from its calibration."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import noise_models
from qsim_codes.noise_models._circuit_level import CircuitNoise
from qsim_codes.noise_models._overrides import Override, read_overrides
from qsim_codes.noise_models._rates import DURATIONS, UNBIASED, Rates
from qsim_codes.spec._arguments import Range, Unbounded
from qsim_codes.spec._provenance import Provenance, short_digest, stamped
from qsim_codes.spec._syntax import Spec

Rate = Annotated[float, Range(0)]
Time = Annotated[float, Range(0)]

OVERRIDES = "overrides"  # The argument that names a file.
_FIELDS = {
    "one_qubit": ("one_qubit_gate",),
    "two_qubit": ("gate",),
    "measurement": ("ancilla_measurement", "data_measurement"),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Device(CircuitNoise):
    """Its rates hold as they are written at p = ``reference``. With none, p cannot scale them."""

    reference: float | None

    @property
    def takes_p(self) -> bool:
        return self.reference is not None

    @property
    def own_p(self) -> float | None:
        return self.reference

    @property
    def why_no_p(self) -> str:
        return (
            "has no two-qubit rate for p to stand for. Leave p out, or give it a reference, the p at which "
            "its rates hold; with reference=1 they are multiples of p."
        )

    def scale(self, p: float) -> float:
        scale = 1 if self.reference is None else p / self.reference
        if scale * self.load_anywhere <= 1 + 1e-12:
            return scale
        if self.reference is None:
            raise InputError(
                f"{self.name} has a rate too high to be a probability of its fault. If the rates are "
                "multiples of p, add reference=1."
            )
        limit, why = self.reference / self.load_anywhere, ", at which its rates are as written" * (scale == 1)
        raise InputError(f"p must be at most {limit:g} under {self.name}, not {p:g}{why}.")


@noise_models.register
def device(
    *,
    one_qubit: Rate = 0,
    two_qubit: Rate = 0,
    measurement: Rate = 0,
    reset: Rate = 0,
    idle: Rate = 0,
    waiting: Rate = 0,
    bias: Annotated[Rate, Unbounded] = UNBIASED,
    erasure: Rate = 0,
    one_qubit_erasure: Rate | None = None,
    t1: Time | None = None,
    t2: Time | None = None,
    one_qubit_time: Time | None = None,
    two_qubit_time: Time | None = None,
    measurement_time: Time | None = None,
    reset_time: Time | None = None,
    reference: Rate | None = None,
    overrides: str | os.PathLike[str] | None = None,
) -> Device:
    """Circuit-level noise with a device's own rates. A p scales them all, so that two_qubit becomes p.

    Args:
        one_qubit: The probability of a Pauli error after a one-qubit gate.
        two_qubit: The probability of a Pauli error on the pair after a two-qubit gate.
        measurement: The probability of a wrong result.
        reset: The probability that a reset leaves the orthogonal state.
        idle: The probability of a Pauli error on a qubit that has no operation in a step.
        waiting: That of a further one, if the step measures or resets other qubits.
        bias: In those Pauli errors, p_Z / (p_X + p_Y) on one qubit. On two, each of IZ, ZI and ZZ is
            2 * bias times as likely as each other error. 0.5 is depolarizing, and ``inf`` pure dephasing.
        erasure: The probability that a qubit is erased after a gate, independently of its partner.
            A herald tells the decoder.
        one_qubit_erasure: The same after a one-qubit gate, if it differs.
        t1: The relaxation time. All times are in one unit of your choice.
        t2: The coherence time, at most and by default 2 * t1.
        one_qubit_time: The duration of a one-qubit gate. A step lasts as long as its slowest operation,
            and a qubit decays by t1 and t2 for the part of it in which it has none.
        two_qubit_time: The duration of a two-qubit gate.
        measurement_time: The duration of a measurement.
        reset_time: The duration of a reset.
        reference: The p at which the rates and durations are as written. At another p they are multiplied
            by p / reference. The default is two_qubit or, if that is 0, erasure.
        overrides: A CSV file with other values for some qubits and pairs. Its column ``qubits`` holds one
            index or two, and the others are named like these arguments.

    Returns:
        The noise model, for ``add_noise`` and for memory experiments. Without a p it is used as written.

    >>> device(two_qubit=0.005, measurement=0.01)
    <noise: device(two_qubit=0.005, measurement=0.01)>
    """
    arguments = dict(locals())
    defaults = device.__wrapped__.__kwdefaults__  # type: ignore[attr-defined]
    values = {key: value for key, value in arguments.items() if value != defaults[key]}
    given = full = Spec("device", (), dict(values))
    values.pop("reference", None)
    if reference == 0:
        raise InputError("device: reference must be above 0. It is the p at which the rates are as written.")
    rows: list[Override] = []
    if (path := values.pop(OVERRIDES, None)) is not None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f'device: overrides must be a path in quotes, as in "chip.csv", not {path!s:.60}.'
            )
        rows = read_overrides(path := Path(path))
        content = sorted((row.site, sorted(row.values.items())) for row in rows)
        named = {OVERRIDES: path.name, "digest": short_digest(repr(content).encode())}
        given = Spec("device", (), given.kwargs | {OVERRIDES: path.as_posix()})
        full = Spec("device", (), full.kwargs | named)
    rates = _changed(Rates(), values, "device")
    sites = tuple((row.site, _changed(rates, _of_site(row), f"{path}, line {row.line}")) for row in rows)
    _require_effect([rates, *(own for _, own in sites)])
    made = Device(**vars(rates), overrides=sites, reference=reference or two_qubit or erasure or None)
    return stamped(made, Provenance(given, full, is_final=True))


def _of_site(row: Override) -> dict[str, float]:
    is_pair = len(row.site) == 2
    return {"pair_erasure" if is_pair and key == "erasure" else key: v for key, v in row.values.items()}


def _changed(rates: Rates, values: dict[str, Any], where: str) -> Rates:
    fields = {field: value for key, value in values.items() for field in _FIELDS.get(key, (key,))}
    rates = dataclasses.replace(rates, **fields)
    if 0 in (rates.t1, rates.t2):
        raise InputError(f"{where}: t1 and t2 must be above 0. Leave out one that does not limit the qubit.")
    if rates.t1 and rates.t2 and rates.t2 > 2 * rates.t1:
        raise InputError(f"{where}: t2 can be at most twice t1, but t1 = {rates.t1:g} and t2 = {rates.t2:g}.")
    return rates


def _require_effect(every: list[Rates]) -> None:
    decays = any(rates.decays for rates in every)
    is_timed = any(getattr(rates, key) for rates in every for key in DURATIONS)
    if decays and not is_timed:
        raise InputError(f"device: t1 and t2 need the operations' durations. Give {', '.join(DURATIONS)}.")
    if is_timed and not decays:
        raise InputError("device: durations cause noise only through t1 and t2. Give one, or leave them out.")
    if not decays and not any(rates.load for rates in every):
        raise InputError(
            "device has no noise. Give its rates, as in device(two_qubit=0.005, measurement=0.01)."
        )
