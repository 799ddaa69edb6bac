"""A noiseless circuit as the pieces that noise treats alike. stim's text is far quicker than its objects."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.errors import InputError

ROUND, NOISELESS = tags.bracketed(tags.ROUND), tags.bracketed(tags.NOISELESS)

# A run of annotations, or else a name with its tag, arguments and targets.
_PIECE = re.compile(
    r"((?: *+(?:DETECTOR|OBSERVABLE_INCLUDE|QUBIT_COORDS|SHIFT_COORDS).*+\n)++)"
    r"| *+(\w++|})(\[[^]]*+\])?(?:\(([^)]*+)\))? ?(.*+)\n"
)
_MARKED = re.compile(rf"^( *\w+){re.escape(NOISELESS)}", re.MULTILINE)
_PERFECT_GATES = re.compile(rf";(?:{tags.SYMBOLS}|{tags.ALTERNANT})(?=;{tags.CODE}=)")


class _Gate(NamedTuple):
    width: int  # 0 for products of Paulis.
    measures: bool
    resets: bool
    is_operation: bool


@functools.cache
def _gate(name: str) -> _Gate:
    data = stim.gate_data(name)
    width = 0 if data.takes_pauli_targets else 1 + data.is_two_qubit_gate
    # stim calls measurements noisy too. Unlike a herald, they need no argument.
    measures = data.produces_measurements and 0 in data.num_parens_arguments_range and name != "MPAD"
    return _Gate(width, measures, data.is_reset, data.is_unitary or data.is_reset or measures)


@dataclass(frozen=True, eq=False)
class Operation:
    """Gates, measurements or resets of one kind, each on ``width`` qubits that no other of them uses."""

    name: str
    tag: str
    targets: list[str]
    qubits: list[str]
    width: int
    measures: bool
    resets: bool
    is_noiseless: bool

    @property
    def sites(self) -> Iterator[tuple[str, ...]]:
        return zip(*[iter(self.qubits)] * self.width, strict=True)

    @property
    def results(self) -> int:
        return self.measures * len(self.qubits) // self.width


class Verbatim(NamedTuple):
    """Text that takes no time and gets no faults, such as detectors and Paulis fed back from results."""

    text: str
    results: int = 0


class Tick(NamedTuple):
    tag: str
    is_noiseless: bool


class RoundStart(NamedTuple):
    qubits: list[str]


class Loop(NamedTuple):
    tag: str
    repetitions: int
    body: list["Piece"]


Piece = Operation | Verbatim | Tick | RoundStart | Loop


@dataclass
class Program:
    """``qubits`` are those that can idle, and ``data`` those that a mark of a round names."""

    pieces: list[Piece] = field(default_factory=list)
    operations: list[Operation] = field(default_factory=list)  # Each distinct one that gets faults.
    qubits: set[str] = field(default_factory=set)
    data: set[str] = field(default_factory=set)
    has_ticks: bool = False


def program_of(circuit: stim.Circuit) -> Program:
    """Equal lines share their pieces, so that the work on each is done once."""
    program, known = Program(), dict[tuple[str, str, str, str, bool], list[Piece]]()
    blocks = [(program.pieces, False)]
    for notes, name, tag, arguments, targets in _PIECE.findall(f"{circuit}\n"):
        pieces, is_noiseless = blocks[-1]
        if tag == NOISELESS:
            tag, is_noiseless = "", True
        if notes:
            pieces.append(Verbatim(_retagged(notes)))
        elif name == "TICK":
            pieces.append(Tick(tag, is_noiseless))
            program.has_ticks = True
        elif name == "REPEAT":
            pieces.append(loop := Loop(tag, int(targets.split()[0]), []))
            blocks.append((loop.body, is_noiseless))
        elif name == "}":
            blocks.pop()
        else:
            if (line := (name, tag, arguments, targets, is_noiseless)) not in known:
                known[line] = list(_pieces(program, *line))
            pieces += known[line]
    return program


def _retagged(notes: str) -> str:
    """A channel experiment's tag must no longer promise its decoders that the gates are perfect."""
    if f";{tags.BASIS}=" in notes:
        notes = _PERFECT_GATES.sub(rf"\g<0>;{tags.GATES}", notes)
    return _MARKED.sub(r"\1", notes) if NOISELESS in notes else notes


def _pieces(
    program: Program, name: str, tag: str, arguments: str, text: str, is_noiseless: bool
) -> Iterator[Piece]:
    gate, targets = _gate(name), text.split()
    line = f"{name}{tag}{f'({arguments})' * bool(arguments)} {text}\n"
    is_noisy = bool(arguments) and any(map(float, arguments.split(",")))
    if is_noisy and not is_noiseless:
        raise InputError(
            f"the circuit is already noisy: it has {line.strip():.60}. Run it as it is, without noise and p, "
            "or remove its noise with stim's Circuit.without_noise()."
        )
    if name == "I" and tag == ROUND:
        program.data.update(targets)
        program.qubits.update(targets)
        yield from [] if is_noiseless else [RoundStart(targets)]
    elif name in ("I", "II"):  # These say that their qubits wait.
        program.qubits.update(() if is_noiseless else targets)
        yield Verbatim(line)
    elif is_noisy or not gate.is_operation:
        yield Verbatim(line, stim.Circuit(line).num_measurements)
    else:
        for width, words, qubits in _batches(gate.width, text, targets):
            if not width:
                yield Verbatim(f"{name}{tag} {' '.join(words)}\n")
                continue
            yield (made := Operation(name, tag, words, qubits, width, *gate[1:3], is_noiseless))
            if not is_noiseless:
                program.operations.append(made)
                program.qubits.update(qubits)


def _batches(width: int, text: str, targets: list[str]) -> Iterator[tuple[int, list[str], list[str]]]:
    """Runs of one width on distinct qubits, with their targets and qubits. A classical control has width 0.

    stim joins consecutive lines, but a gate's fault must come before the next gate on its qubits.
    """
    if width and "[" not in text:
        qubits = text.replace("!", "").split() if "!" in text else targets
        if len(set(qubits)) == len(qubits):
            yield from [(width, targets, qubits)] if targets else []
            return
    size, last, seen = width or 1, -1, set[str]()
    words, qubits = list[str](), list[str]()
    for start in range(0, len(targets), size):
        group = " ".join(targets[start : start + size])
        own = [] if "[" in group else list(dict.fromkeys(re.findall(r"\d+", group)))
        if words and (len(own) != last or not seen.isdisjoint(own)):
            yield last, words, qubits
            words, qubits, seen = [], [], set()
        words += targets[start : start + size]
        qubits += own
        seen.update(own)
        last = len(own)
    if words:
        yield last, words, qubits
