"""Which qubit each error mechanism acts on, and the planar graph of those qubits and their checks."""

import contextlib

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.tensor_network._layout import Layout, planar_layouts
from qsim_codes.errors import InputError

_MOST_DETECTORS = 20_000


def qubit_model(problem: DecodingProblem) -> ErrorModel:
    """The merged model, unless its kind or size rules it out."""
    if problem.tag.only_symbol_noise or problem.tag.algebraic:
        raise InputError(
            "tensor_network takes noise on single qubits, and this noise acts on qudits or on symbols of "
            "several qubits. Use auto."
        )
    if problem.num_detectors > _MOST_DETECTORS:
        raise InputError(
            f"tensor_network takes planar codes of at most {_MOST_DETECTORS:,} checks, and this model has "
            f"{problem.num_detectors:,} detectors. Use auto or bp_osd."
        )
    if problem.model.is_heralded.any():
        raise InputError(
            "tensor_network takes Pauli noise without heralds, and this model has heralded errors. "
            "Use auto, or bp_osd, which is maximum likelihood under erasure."
        )
    return problem.model.merged()


def laid_out(problem: DecodingProblem, model: ErrorModel) -> tuple[np.ndarray, dict[int, Layout]]:
    """Each mechanism's qubit, and each qubit's layout. Without a planar code, the model alone must do."""
    syndromes = gf2.as_integers(model.symptoms[:, : model.num_detectors])
    if (code := _code_of(problem)) is not None:
        qubits, checks = _qubits_of_code(code, syndromes)
        if (layouts := planar_layouts(checks)) is not None:
            return qubits, layouts
    qubits, checks = _apparent_qubits(syndromes)
    if (layouts := planar_layouts(checks)) is not None:
        return qubits, layouts
    if code is not None:
        raise InputError(
            f"tensor_network needs a planar code, and the qubits and checks of {code.name:.80} cannot be "
            "drawn in the plane without crossings. Use auto or bp_osd."
        )
    raise InputError(
        "tensor_network needs a planar code at code capacity, and this model's errors and detectors cannot "
        "be drawn in the plane without crossings. Circuit-level noise, repeated rounds, correlated errors "
        "and periodic boundaries all cause that. Use auto or bp_osd."
    )


def _code_of(problem: DecodingProblem) -> StabilizerCode | None:
    """The code whose checks are exactly the detectors, if it is at hand."""
    with contextlib.suppress(InputError):  # A .stim file cannot rebuild a code that was given as matrices.
        code = problem.code if problem.tag.code else None
        if code is not None and code.q == 2 and code.stabilizers.shape[0] == problem.num_detectors:
            return code
    return None


def _qubits_of_code(code: StabilizerCode, syndromes: list[int]) -> tuple[np.ndarray, list[int]]:
    """Each mechanism's qubit, and each qubit's checks as bits. A last qubit takes the undetected errors."""
    halves = [gf2.as_integers(gf2.mod2(half.T)) for half in symplectic.halves(code.stabilizers)]
    columns = list(zip(*halves, strict=True))
    owners = {syndrome: qubit for qubit, (x, z) in enumerate(columns) for syndrome in (x, z, x ^ z)}
    owners[0] = len(columns)
    for syndrome in syndromes:
        if syndrome not in owners:
            named = " ".join(f"D{detector}" for detector in gf2.members(syndrome))
            raise InputError(
                f"tensor_network needs independent noise on each qubit, but no one-qubit error of "
                f"{code.name:.80} flips {named:.80}. Correlated errors and noisy gates cause that. "
                "Use auto or bp_osd."
            )
    return np.array([owners[syndrome] for syndrome in syndromes], int), [x | z for x, z in columns] + [0]


def _apparent_qubits(syndromes: list[int]) -> tuple[np.ndarray, list[int]]:
    """The same from the model alone: a syndrome within no other is a qubit, as that of a Y error is."""
    qubits, checks = np.zeros(len(syndromes), int), [0]
    seen_by: dict[int, list[int]] = {0: [0]}
    for index in sorted(range(len(syndromes)), key=lambda index: -syndromes[index].bit_count()):
        syndrome = syndromes[index]
        holders = [qubit for qubit in seen_by.get(syndrome.bit_length(), ()) if not syndrome & ~checks[qubit]]
        qubits[index] = holders[-1] if holders else len(checks)
        if not holders:
            for detector in gf2.members(syndrome):
                seen_by.setdefault(detector + 1, []).append(len(checks))
            checks.append(syndrome)
    return qubits, checks
