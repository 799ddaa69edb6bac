"""Codes, graphs and groups by name."""

from typing import Any

from qsim_codes.algebra._groups import Group
from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode, require_no_gauge
from qsim_codes.errors import InputError
from qsim_codes.formats import _foreign as foreign
from qsim_codes.spec._arguments import converters
from qsim_codes.spec._registry import Registry


def _classical_needed(name: str) -> str:
    return (
        f"{name} is a quantum code, but a classical one is needed. "
        f"Give a check matrix, or a spec of one of: {', '.join(classical_families.names())}."
    )


def _classical_from_matrix(value: Any) -> AdditiveCode:
    if isinstance(value, StabilizerCode):
        raise InputError(_classical_needed(value.name))
    # Rows written in a spec stay in it, so that the spec still rebuilds the code.
    return (
        classical_families.factory("checks")(value)
        if isinstance(value, list)
        else foreign.classical_code(value)
    )


def _from_object(value: Any) -> StabilizerCode:
    built = foreign.quantum_code(value)
    if built is None:
        raise InputError(f"{value!s:.60} is not a code. Valid choices: {', '.join(families.names())}.")
    return built


def _if_classical(name: str) -> str | None:
    if name not in classical_families.names():
        return None
    return (
        f"{name} is a classical code, but a quantum one is needed. Make one from it, as in "
        f"hypergraph_product({name}(...), {name}(...)). `qsim-codes list` has the other constructions."
    )


def _if_quantum(name: str) -> str | None:
    return _classical_needed(name) if name in families.names() else None


families: Registry[StabilizerCode] = Registry(
    "code",
    StabilizerCode,
    package=__package__,
    group="qsim_codes.codes",
    fallback=_from_object,
    explain=_if_classical,
)
classical_families: Registry[AdditiveCode] = Registry(
    "classical code",
    AdditiveCode,
    package=__package__,
    group="qsim_codes.classical_codes",
    fallback=_classical_from_matrix,
    explain=_if_quantum,
)


def _graph_from_lists(value: Any) -> BipartiteGraph:
    return graphs.factory("neighbours")(value) if isinstance(value, list) else BipartiteGraph(value)


graphs = Registry(
    "graph",
    BipartiteGraph,
    package=__package__,
    group="qsim_codes.graphs",
    fallback=_graph_from_lists,
)


def _linear_code(value: Any) -> ClassicalCode:
    built = classical_families.build(value)
    if not isinstance(built, ClassicalCode):
        raise InputError(f"{built.name} is given as an additive code, but a linear one is needed.")
    return built


def _code_without_gauge(value: Any) -> StabilizerCode:
    require_no_gauge(built := families.build(value), "this construction")
    return built


converters[ClassicalCode] = _linear_code
# A construction would lose the gauge group, so it gets a subsystem code only if its annotation asks for one.
converters[StabilizerCode], converters[SubsystemCode] = _code_without_gauge, families.build


def classical_code(spec: Any) -> AdditiveCode:
    """The classical code that a spec names. It also takes a qldpc or galois code, or a check matrix.

    >>> classical_code("hamming(3)")
    <classical code: [7, 4]>
    """
    return classical_families.build(spec)


def code(spec: Any) -> StabilizerCode:
    """The code that a spec names. It also takes a qldpc code, Pauli strings, a matrix, or a pair (hx, hz).

    >>> code("toric(d=5)")
    <toric(d=5): [[50, 2]]>
    """
    return families.build(spec)


groups = Registry(
    "group",
    Group,  # type: ignore[type-abstract]
    package=__package__,
    group="qsim_codes.groups",
)
