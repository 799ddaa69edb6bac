"""Subsystem codes: from gauge generators, the Bacon-Shor code, and the subsystem surface code."""

import itertools
import os
import re
from typing import Annotated, Any

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.codes._coordinates import Coordinates
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import classical_repetition
from qsim_codes.formats import _foreign as foreign
from qsim_codes.formats._readings import Layout
from qsim_codes.spec._arguments import Added, Range
from qsim_codes.spec._provenance import named_by_content
from qsim_codes.spec._syntax import Spec, quoted_spec

Side = Annotated[int, Range(2, 60)]


@families.register
def subsystem(
    *generators: Any,
    layout: Annotated[Layout | None, Added] = None,
    transpose: Annotated[bool | None, Added] = None,
    first_index: Annotated[int | None, Added] = None,
) -> SubsystemCode:
    """The subsystem code with these gauge generators, such as subsystem("XXII", "IIXX", "ZIZI", "IZIZ").

    Args:
        generators: Pauli strings, or a list of them; a binary matrix of rows (x | z); the X generators and
            the Z generators as two matrices; one or two files that hold any of those; or a qldpc code.
            A string is a path if it has a dot or a slash. In a spec, ``file(...)`` marks any path.
        layout: As for ``file``, where a matrix can be read in several ways.
        transpose: Whether a matrix's rows are qubits.
        first_index: The number of the first qubit in a file's supports.

    Returns:
        The code. Its stabilizers are light generators of the centre of the gauge group.

    >>> subsystem("XXII", "IIXX", "ZIZI", "IZIZ").distance().upper
    2
    """
    from qsim_codes.families._files import gauge_file  # It loads every reader of code files.

    wanted: dict[str, Any] = {"layout": layout, "transpose": transpose, "first_index": first_index}
    options = {key: value for key, value in wanted.items() if value is not None}
    if len(generators) == 1 and (call := _file_call(generators[0])):
        return gauge_file(*call.args, **call.kwargs | options)
    if len(generators) in (1, 2) and all(map(is_path, generators)):
        return gauge_file(*generators, **options)
    paulis = [item for each in generators for item in (each if isinstance(each, list | tuple) else [each])]
    if paulis and all(isinstance(item, str | Spec | stim.PauliString) for item in paulis):
        for key in options:
            raise InputError(f"subsystem: {key} does not apply to Pauli strings. Leave that option out.")
        code = SubsystemCode.from_paulis(paulis)
    else:
        code = foreign.gauge_code(generators, wanted)
    # Objects have no spelling in a spec, and their pickles hold more than the code.
    return code if _is_spelt(generators) else named_by_content(code, "subsystem", [])


def is_path(value: Any) -> bool:
    """Whether ``subsystem`` opens this argument as a file."""
    is_text = isinstance(value, str) and not _file_call(value)
    return isinstance(value, os.PathLike) or (is_text and bool(re.search(r"[./\\]", value)))


def lacks_generators(spec: Spec) -> bool:
    """Whether this is a call of ``subsystem`` that opens a file, or has a digest for its generators."""
    return spec.name == subsystem.__name__ and ("digest" in spec.kwargs or any(map(is_path, spec.args)))


def _file_call(value: Any) -> Spec | None:
    spec = quoted_spec(value) if isinstance(value, str) else value
    return spec if isinstance(spec, Spec) and spec.name == "file" else None


def _is_spelt(value: Any) -> bool:
    is_list = isinstance(value, list | tuple)
    return all(map(_is_spelt, value)) if is_list else isinstance(value, int | float | str | Spec)


@families.register
def bacon_shor(d: Side, d_z: Annotated[Side | None, Added] = None) -> SubsystemCode:
    """The [[d^2, 1, (d - 1)^2, d]] Bacon-Shor subsystem code, with gauge generators of weight 2.

    Args:
        d: The number of columns of the grid, which is the weight of the lightest logical X.
        d_z: The number of rows, which is the weight of the lightest logical Z. By default it is d.

    Returns:
        The code, with qubit d * row + column on the grid. XX acts on neighbours in a column and ZZ on
        neighbours in a row, so the stabilizers are X on two adjacent rows and Z on two adjacent columns.

    >>> bacon_shor(3)
    <bacon_shor(d=3): [[9, 1]] with r = 4>
    """
    rows = d_z or d
    x = gf2.kron(classical_repetition(rows).checks, gf2.eye(d))
    z = gf2.kron(gf2.eye(rows), classical_repetition(d).checks)
    return _of_css(x, z, min(d, rows), [*np.ndindex(rows, d)])


@families.register
def subsystem_surface(d: Side) -> SubsystemCode:
    """The planar [[3 d^2 - 2 d, 1, (d - 1)^2, d]] subsystem surface code, with generators of weight 3.

    Args:
        d: The distance, which is the number of vertices along a side of the square lattice.

    Returns:
        The code, with a qubit on each vertex and each edge, numbered row by row. Each face has XXX in its
        north-east and south-west corners, and ZZZ in the others. Each edge of the boundary has a
        stabilizer of weight 2.

    References:
        Bravyi, Duclos-Cianci, Poulin and Suchara (2013), arXiv:1207.1443.
    """
    side = 2 * d - 1
    points = (point for point in np.ndindex(side, side) if not point[0] & point[1] & 1)
    qubits = {point: index for index, point in enumerate(points)}
    x: list[list[int]] = []
    z: list[list[int]] = []
    for row, column in itertools.product(range(-1, side + 1, 2), repeat=2):
        for down, right in itertools.product((-1, 1), repeat=2):
            corner = (row + down, column), (row, column + right), (row + down, column + right)
            # Of the faces just outside, X corners remain above and below, and Z corners at the sides.
            is_x = down != right
            if 0 < (column if is_x else row) < side:
                present = [qubits[point] for point in corner if point in qubits]
                (x if is_x else z).extend([present] * bool(present))
    return _of_css(gf2.from_supports(x, len(qubits)), gf2.from_supports(z, len(qubits)), d, [*qubits])


def _of_css(x: gf2.Matrix, z: gf2.Matrix, distance: int, places: list[tuple[int, ...]]) -> SubsystemCode:
    """``places`` has the row and the column of each qubit."""
    code = SubsystemCode(gf2.vstack([one_sided(x, "X"), one_sided(z, "Z")]))
    return redefined(code, known_distance=distance, coordinates=Coordinates(np.array(places)[:, ::-1]))


@families.register
def gauge_fixed(code: SubsystemCode, pauli: str = "Z") -> StabilizerCode:
    """The stabilizer code that a subsystem code becomes when its gauge qubits have a fixed state.

    Args:
        code: A subsystem code.
        pauli: "Z" or "X": the Pauli of each gauge qubit that becomes a check. In a CSS code, these are the
            gauge generators of that type.

    Returns:
        A code with the same logical qubits, whose distance is at least the dressed distance.

    >>> gauge_fixed("bacon_shor(3)").hz.shape
    (6, 9)
    """
    if not isinstance(code, SubsystemCode):
        raise InputError(f"gauge_fixed needs a subsystem code, and {code.name} has no gauge qubits.")
    return code.gauge_fixed(pauli)
