"""The low-weight logical errors of a CSS code's round, with time resolved and faults weighted.

In an interleaved round, a hook reaches some checks a round later than others. The hook columns of ``_hooks``
ignore that, and so make such a round look worse than a staggered one when it is often better.
"""

import collections
import itertools
import math
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.kernels.search._control import CONTROL_SIZE
from qsim_codes.min_weight.methods._collisions import light_solutions

# The chance that uniform noise gives one kind of flip, in fifteenths of p.
_GATE, _IDLE, _RESET_AND_READOUT = 4, 10, 30
_LEAST_FINDS, _MOST_FINDS = 20, 20_000
_MOST_QUBITS = 600
# Search steps for each rival in three rounds of selection, and then to confirm the distance of a winner.
_GLANCE, _HEAT, _FINAL, _CONFIRMATION = 5, 20, 60, 250
_FINALISTS = 4


class Risk(NamedTuple):
    """The least weight that was found, the number of finds, and a sum that grows with the failure rate."""

    distance: int
    finds: int
    score: int


def safest(
    code: StabilizerCode,
    leader: np.ndarray,
    rivals: Iterator[np.ndarray],
    period: int,
    distance: int,
    code_distance: int,
    effort: int,
    stream: SeededStream,
) -> np.ndarray:
    """The layers with the lowest score, of the leader and the rivals that keep its ``distance``."""
    if not code.is_css or code.num_qudits > _MOST_QUBITS:
        return leader
    distinct = {layers.tobytes(): layers for layers in rivals}

    def examined(layers: np.ndarray, trials: int) -> Risk:
        return risk(code, layers, period, min(distance + 3, code_distance + 2), trials, stream)

    def ranked(entrants: Iterable[np.ndarray], trials: int) -> list[tuple[int, np.ndarray]]:
        risks = ((examined(layers, trials), layers) for layers in entrants)
        return sorted(((r.score, layers) for r, layers in risks if r.distance >= distance), key=itemgetter(0))

    scale = math.isqrt(effort)
    # With too few finds, a rival's low score would say nothing.
    if not distinct or (to_beat := examined(leader, scale * _FINAL)).finds < scale * _LEAST_FINDS:
        return leader
    entrants = [layers for _, layers in ranked(distinct.values(), _GLANCE)]
    finalists = [
        layers for _, layers in ranked(entrants[: 3 * scale * _FINALISTS], _HEAT)[: scale * _FINALISTS]
    ]
    for score, layers in ranked(finalists, scale * _FINAL):
        if score < to_beat.score and examined(layers, scale * _CONFIRMATION).distance >= distance:
            return layers
    return leader


def risk(
    code: StabilizerCode, layers: np.ndarray, period: int, bound: int, trials: int, stream: SeededStream
) -> Risk:
    """Of X errors and Z errors together, from ``trials`` steps of a search below the weight ``bound``."""
    x, z = (_risk_of(pauli, code, layers, period, bound, trials, stream) for pauli in "XZ")
    return Risk(min(x.distance, z.distance), min(x.finds, z.finds), x.score + z.score)


def _risk_of(
    pauli: str,
    code: StabilizerCode,
    layers: np.ndarray,
    period: int,
    bound: int,
    trials: int,
    stream: SeededStream,
) -> Risk:
    sees = code.check_types != pauli
    logicals = code.logical_z[:, code.num_qudits :] if pauli == "X" else code.logical_x[:, : code.num_qudits]
    checks = 2 * int(sees.sum())
    span = (checks + 63) // 64
    flips = [row << 64 * span for row in gf2.as_integers(logicals.T)]
    chances = _in_two_rounds(
        _faults(layers[sees].tolist(), layers[~sees].tolist(), flips, period), checks // 2
    )
    size = 8 * (span + (logicals.shape[0] + 63) // 64)
    packed = b"".join(column.to_bytes(size, "little") for column in chances)
    columns = np.frombuffer(packed, "<i8").reshape(len(chances), -1)
    settings = trials, 1 + checks // 2, bound, stream.words(1), np.zeros(CONTROL_SIZE, np.int64)
    order = stream.permutation(len(columns))
    words, count = light_solutions(columns, checks, order, *settings, slack=bound, most=_MOST_FINDS)
    words = words[1:]
    # An error counts by the square root of its chance, here in eighths of a bit.
    eighths = np.array([(chance**4).bit_length() - 16 for chance in chances.values()] + [0])
    exponents = collections.Counter((eighths[words].sum(axis=1) + 8 * bound).tolist())
    score = sum(finds * (8 + each % 8) << each // 8 for each, finds in exponents.items())
    # The search meets an error less often among more columns, by about their fourth power.
    score = score * len(columns) ** 4 * max(count, _MOST_FINDS) // trials
    return Risk(int((words >= 0).sum(axis=1).min(initial=bound)), count, score)


def _faults(
    seeing: list[list[int]], spreading: list[list[int]], flips: list[int], period: int
) -> dict[int, int]:
    """The chance of each symptom: the bits of this round's detectors, of the next one's, and of ``flips``."""
    met = collections.defaultdict(list)
    for check, row in enumerate(seeing):
        for layer, qubit in enumerate(row):
            met[qubit].append((layer, check))

    def after(layer: int, qubit: int) -> int:
        return sum(1 << check + len(seeing) * (when <= layer) for when, check in met[qubit]) | flips[qubit]

    chances: dict[int, int] = collections.defaultdict(int)
    for check, gates in enumerate(_while_measuring(seeing)):
        misread = 1 << check | 1 << check + len(seeing)
        chances[misread] += _RESET_AND_READOUT
        for layer, qubit in gates:
            if qubit < 0:
                chances[misread] += _IDLE
            for symptom in (misread, after(layer - 1, qubit), after(layer, qubit)) if qubit >= 0 else ():
                chances[symptom] += _GATE
    for gates in _while_measuring(spreading):
        rest = 0
        for layer, qubit in reversed(gates):
            if qubit < 0:
                chances[rest] += _IDLE
                continue
            for symptom in (own := after(layer, qubit), rest, own ^ rest):
                chances[symptom] += _GATE
            rest ^= own
    busy = collections.defaultdict(set)
    for layer, qubit in itertools.chain(*map(enumerate, seeing + spreading)):
        busy[qubit].add(layer)
    for qubit in range(len(flips)):
        first = min(busy[qubit], default=0)
        for layer in set(range(first, first + period)) - busy[qubit]:
            chances[after(layer, qubit)] += _IDLE
    return chances


def _while_measuring(rows: list[list[int]]) -> list[list[tuple[int, int]]]:
    """Each check's layers and qubits, between the reset and the measurement of its kind of ancilla."""
    used = [layer for row in rows for layer, qubit in enumerate(row) if qubit >= 0] or [0]
    start, stop = min(used), max(used) + 1
    return [[*enumerate(row)][start:stop] for row in rows]


def _in_two_rounds(chances: dict[int, int], checks: int) -> dict[int, int]:
    """A fault that one round alone sees may be in either."""
    first, placed = (1 << checks) - 1, collections.defaultdict[int, int](int)
    for symptom, chance in chances.items():
        early, late = symptom & first, symptom >> checks & first
        logical = symptom ^ early ^ late << checks
        seen = early | late
        for each in [symptom] if early and late else [seen | logical, seen << checks | logical]:
            placed[each] += chance
    return {symptom: chance for symptom, chance in placed.items() if symptom and chance}
