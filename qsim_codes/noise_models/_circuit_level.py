"""Circuit-level noise, as a pass over a noiseless circuit."""

import warnings
from dataclasses import dataclass

import stim

from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.noise_models._base import Noise, noise_models
from qsim_codes.noise_models._operations import ROUND, Program, program_of
from qsim_codes.noise_models._pass import with_faults
from qsim_codes.noise_models._placement import Placement
from qsim_codes.noise_models._rates import Rates, Site


@dataclass(frozen=True, repr=False, kw_only=True)
class CircuitNoise(Rates, Noise):
    """The strength of each kind of fault, as a multiple of p. Some sites may have their own."""

    overrides: tuple[tuple[Site, Rates], ...] = ()

    @property
    def is_phenomenological(self) -> bool:
        """Whether the data suffers between rounds alone, so that the order of the gates changes no rate."""
        in_rounds = (at.gate or at.one_qubit_gate or at.erases or at.idles for at in self._everywhere)
        return bool(self.each_round) and not any(in_rounds)

    @property
    def load_anywhere(self) -> float:
        return max(at.load for at in self._everywhere)

    @property
    def _everywhere(self) -> list[Rates]:
        return [self, *(rates for _, rates in self.overrides)]

    def require_fit(self, code: StabilizerCode) -> None:
        require_checks(code)
        if code.symbol_width > 1 or code.q > 2:
            remedy = "Use the channel experiment" + ", or unfold(code)" * (code.q % 2 == 0)
            raise InputError(
                f"{self.name} acts on single qubits, but {code.name} has symbols of {code.symbol_size} "
                f"over {code.field}. {remedy}."
            )
        if code.ebits:
            raise InputError(f"{code.name} needs noiseless ebits, so it runs in the channel experiment only.")

    def scale(self, p: float) -> float:
        """What the rates are multiplied by at this p."""
        if (load := self.load_anywhere) and p > 1 / load:
            raise InputError(f"p must be at most {1 / load:g} under {self.name}, not {p:g}.")
        return p

    def apply(self, circuit: stim.Circuit, p: float) -> stim.Circuit:
        """The circuit with its faults. A TICK ends each step, and ``_tags`` has the marks that are read."""
        scale, program = self.scale(p), program_of(circuit)
        placement = Placement(program, self, dict(self.overrides), scale)
        if self.each_round and not program.data:
            raise InputError(
                f"{self.name} acts before each round, but the circuit has no I{ROUND}. Begin each round with "
                f"that instruction on the data qubits, as in I{ROUND} 0 1 2."
            )
        if placement.idles and program.operations and not program.has_ticks:
            raise InputError(
                f"{self.name} has idle noise, but the circuit has no TICK to say which qubits wait. End each "
                "layer of operations with a TICK, or use a device without idling."
            )
        text = with_faults(program.pieces, placement)
        if self.overrides:
            self._warn_of_unused_overrides(program)
        return stim.Circuit(text)

    def _warn_of_unused_overrides(self, program: Program) -> None:
        used = {tuple(sorted(site)) for operation in program.operations for site in operation.sites}
        used.update((qubit,) for qubit in program.qubits)
        if unused := [" ".join(sorted(site, key=int)) for site, _ in self.overrides if site not in used]:
            warnings.warn(
                f"{len(unused)} of the {len(self.overrides)} overrides of {self.name} name a qubit or pair "
                f"that the circuit does not use: {', '.join(unused[:5])}{', ...' * (len(unused) > 5)}.",
                StudyWarning,
                2,
            )


@noise_models.register
def uniform() -> CircuitNoise:
    """Circuit-level noise: every gate, reset, measurement and idle step fails with probability p."""
    return CircuitNoise(gate=1, one_qubit_gate=1, reset=1, ancilla_measurement=1, data_measurement=1, idle=1)


@noise_models.register
def si1000() -> CircuitNoise:
    """Circuit-level noise, superconducting-inspired: gates at p, resets at 2p and measurements at 5p."""
    return CircuitNoise(
        gate=1, one_qubit_gate=0.1, reset=2, ancilla_measurement=5, data_measurement=5, idle=0.1, waiting=2
    )


@noise_models.register
def phenomenological() -> CircuitNoise:
    """In each round, X and Z flips on the data and wrong check results, each with probability p."""
    return CircuitNoise(each_round=1, ancilla_measurement=1)
