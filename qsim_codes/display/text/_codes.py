"""A code and its encoder in brief."""

import math
from typing import Any

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.analysis._caveats import code_caveats
from qsim_codes.approximate_codes._code import KeyedCode, guarantees
from qsim_codes.circuits.encoders._encoder import encoder
from qsim_codes.circuits.encoders._qudit import qudit_encoder
from qsim_codes.codes._classical import AdditiveCode
from qsim_codes.codes._construction import BareChecks, Concatenation, Stages
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.codes.composite._ael import is_unregrouped_ael
from qsim_codes.codes.composite._concatenated import units
from qsim_codes.codes.composite._stage import Stage
from qsim_codes.codes.composite._staged import stage_expansion
from qsim_codes.exact._codes import DenseCode
from qsim_codes.exact._knill_laflamme import knill_laflamme
from qsim_codes.experiments._readout import is_algebraic
from qsim_codes.results import _schema as schema


def sizes(code: StabilizerCode | AdditiveCode) -> dict[str, Any]:
    return {schema.N: code.n, schema.K: code.k if isinstance(code.k, int) else float(code.k)}


def facts(code: StabilizerCode) -> dict[str, Any]:
    return (
        sizes(code)
        | {"q": code.q, "css": code.is_css}
        | (guarantees(code) if isinstance(code, KeyedCode) else {})
        | ({"gauge_qubits": code.num_gauge_qubits} if isinstance(code, SubsystemCode) else {})
        | ({"ebits": code.ebits} if code.ebits else {})
        | (
            {"distance_at_most": code.construction.distance_at_most}
            if isinstance(code.construction, Stages)
            else {}
        )
        | ({"caveats": caveats} if (caveats := _inherited_caveats(code)) else {})
    )


def _inherited_caveats(code: StabilizerCode) -> list[str]:
    """A linear-time code itself shows its operator instead."""
    is_staged = isinstance(code.construction, Stages)
    return [] if is_staged else [str(caveat) for caveat in code_caveats({schema.CODE: code.name})]


def sentences(code: StabilizerCode) -> str:
    caveats = "".join(f"\ncaveat      {caveat}" for caveat in _inherited_caveats(code))
    if isinstance(code, KeyedCode):
        return _keyed(code) + caveats
    parameters = ", ".join(str(value) for value in (code.n, code.k, code.known_distance) if value is not None)
    ebits = f"; {code.ebits}" * bool(code.ebits)
    symbols = f", in symbols of {code.symbol_size}" * (code.symbol_size > 1)
    read_as = code.construction.read_as if isinstance(code.construction, BareChecks) else ""
    kind = ("CSS" if code.is_css else "not CSS") + ", additive" * code.additive
    if isinstance(code, SubsystemCode):
        kind += f", subsystem with {code.num_gauge_qubits} gauge qubit{'s' * (code.num_gauge_qubits != 1)}"
    return (
        f"{code.name}\n"
        + f"read with   {read_as}\n" * bool(read_as)
        + f"parameters  [[{parameters}{ebits}]] over GF({code.q}){symbols}, {kind}\n"
        f"{_structure(code)}\n"
        f"encoder     {_encoder(code)}{caveats}"
    )


def _keyed(code: KeyedCode) -> str:
    unit = "bits" if code.field.p == 2 else f"digits over GF({code.field.p})"
    route = (
        f"shared among the symbols, {code.share_bits} bits on each" if code.share_bits else "sent privately"
    )
    return (
        f"{code.name}\n"
        f"parameters  {code.n} symbols of {code.symbol_width} {units(code)}, "
        f"holding {code.num_logical_qudits}\n"
        f"key         {code.key_digits} {unit}, {route}\n"
        f"rate        {code.rate:.4g}{', with the shares counted' * bool(code.share_bits)}\n"
        f"radius      {code.radius} symbols; at this rate an exact code corrects at most {code.exact_limit}, "
        f"and the quantum Singleton bound is {code.singleton_bound:.4g}\n"
        f"failure     at most {code.failure_bound:.3g}"
        + (f" = 2^{math.log2(code.failure_bound):.1f}" if code.failure_bound else "")
    )


def _structure(code: StabilizerCode) -> str:
    if isinstance(code.construction, Stages):
        return f"{_low_weight_logical(code.construction)}\n{_stages(code.construction.stages)}"
    if isinstance(code, SubsystemCode):
        stabilizers = code.num_qudits - code.num_logical_qudits - code.num_gauge_qubits
        generators = _operators("gauge", code.gauge_generators, stabilizers + 2 * code.num_gauge_qubits)
        return f"{generators}\n{_operators('stabilizers', code.stabilizers, stabilizers)}"
    is_dense = isinstance(code.construction, Concatenation) and isinstance(
        code.construction.outer.construction, Stages
    )
    lines = [] if is_dense else [_checks(code)]
    if is_unregrouped_ael(code):
        graph, bounds = code.graph, code.distance_bounds()
        lines += [
            f"graph       {graph.n} vertices per side, degree {graph.degree}, "
            f"second singular value {graph.second_singular_value:.4f}",
            f"parts       relative distance at least {bounds.outer:.3g} outside, {bounds.inner:.3g} inside",
            f"bounds      {bounds}",
        ]
    return "\n".join(lines or ["checks      dense, as the outer code's are"])


def _encoder(code: StabilizerCode) -> str:
    if code.q % 2:
        return f"{qudit_encoder(code).gate_count} qudit gates"
    if is_algebraic(code):
        return f"on {code.num_qudits:,} qubits; it is dense, so it is built only on request"
    circuit, qubits = encoder(code), f", on {code.num_qudits} qubits" * (code.q > 2)
    return f"{circuit.gate_count} gates, {circuit.cnot_count} of them CNOTs, depth {circuit.depth}{qubits}"


def _checks(code: StabilizerCode) -> str:
    independent = (code.num_qudits - code.num_logical_qudits) // code.check_digits
    return _operators("checks", code.stabilizers, independent, "qubit" if code.q == 2 else "qudit")


def _operators(label: str, rows: gf2.Matrix, independent: int, unit: str = "qubit") -> str:
    x, z = symplectic.halves(rows)
    touched = x.maximum(z).sign()
    return (
        f"{label:12}{touched.shape[0]}, of which {independent} are independent; "
        f"weight up to {gf2.row_weights(touched).max(initial=0)}, "
        f"up to {touched.sum(axis=0).max()} on a {unit}"
    )


def _low_weight_logical(stages: Stages) -> str:
    pauli, qubits = min(stages.low_weight_logicals.items(), key=lambda item: len(item[1]))
    where = f"qubits {', '.join(map(str, qubits))}" if len(qubits) <= 16 else f"{len(qubits)} qubits"
    return f"caveat      distance at most {len(qubits)}: {pauli} on {where} is an undetected logical error"


def _stages(stages: tuple[Stage, ...]) -> str:
    """The two largest stages, which are the first and the last."""
    count = len(stages)
    lines = [f"stages      {count}; expansion is the least neighbours / edges found among sets of each size"]
    for index in sorted({0, count - 1}):
        for name, graph in stage_expansion(stages[index]).items():
            sets = ", ".join(f"{size}: {ratio:.2f}" for size, ratio in graph.small_sets.items())
            lines.append(
                f"  stage {index + 1} {name}  {graph.shape[0]} x {graph.shape[1]}, "
                "columns of weight {}..{}, rows {}..{}, ".format(*graph.column_weights, *graph.row_weights)
                + f"{graph.four_cycles} 4-cycles,\n"
                + f"             second singular value {graph.second_singular_value:.2f}, expansion {sets}"
            )
    return "\n".join(lines)


def describe(code: DenseCode, distance: bool = False) -> tuple[dict[str, Any], str]:
    """A dense code's facts for JSON, and as text. ``distance`` checks the Knill-Laflamme conditions."""
    (q, n), states = code.sites, code.shape[1]
    k = math.log2(states) / math.log2(q)
    k = round(k) if q ** round(k) == states else k
    facts: dict[str, Any] = {"n": n, "k": k, "K": states, "q": q, "css": False}
    parameters, lines = f"{n}, {states}", []
    if distance:
        found = knill_laflamme(code)
        assert found.error is not None  # Some error on the whole block tells two states apart.
        facts["distance"] = {"lower": found.distance, "upper": found.distance}
        parameters += f", {found.distance}"
        x, z = found.error.reshape(2, n)
        error = "".join("IXZY"[index] for index in x + 2 * z) if q == 2 else f"({x.tolist()} | {z.tolist()})"
        lines.append(
            f"distance    {found.distance}, {'pure' if found.pure else 'impure'}; "
            f"the first error that breaks the Knill-Laflamme conditions is {error}"
        )
    sites = "qubits" if q == 2 else f"qudits of dimension {q}"
    head = f"parameters  (({parameters})) on {sites}, given by its vectors; k = {k:.4g}"
    return facts, "\n".join([code.name, head, *lines])
