"""Codes on two-dimensional lattices."""

import itertools
from collections.abc import Iterable
from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import GateOrder, HexagonalFaces
from qsim_codes.codes._coordinates import Coordinates
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import AddedOrder, ring
from qsim_codes.families.derived._deformation import deform
from qsim_codes.families.ldpc._products import hypergraph_product
from qsim_codes.spec._arguments import Range

Distance = Annotated[int, Range(2, 1000)]

# Within a cell of the torus: the two qubits, and then the X check and the Z check.
_TORIC_CELL = np.array([[(0, 0), (1, 1)], [(0, 1), (1, 0)]])[:, :, None]


@families.register
def toric(d: Distance, q: AddedOrder = 2) -> CSSCode:
    """Kitaev's [[2 d^2, 2, d]] code on a d by d torus.

    Args:
        d: The side of the torus, which is the distance.
        q: The dimension of the qudits, a prime power.

    Returns:
        The code. On qubits it carries coordinates and an order of gates.
    """
    code = hypergraph_product(ring(d, q), ring(d, q))
    if q > 2:
        return redefined(code, known_distance=d)
    left, right = np.arange(2 * d * d).reshape(2, d, d)
    # Every check meets its neighbours to the north, west, east and south, in that order.
    x_order = np.stack([left, np.roll(right, 1, axis=1), right, np.roll(left, -1, axis=0)], axis=-1)
    z_order = np.stack([np.roll(right, 1, axis=0), left, np.roll(left, -1, axis=1), right], axis=-1)
    cells = 2 * _grid(d, d)
    return redefined(
        code,
        construction=GateOrder(np.reshape([x_order, z_order], (-1, 4))),
        known_distance=d,
        coordinates=Coordinates(*(np.vstack(cells + shifts) for shifts in _TORIC_CELL)),
    )


@families.register
def surface(d: Distance) -> CSSCode:
    """The rotated [[d^2, 1, d]] surface code. Qubit d * row + column sits on a square grid."""
    return rectangular_surface(d, d)


@families.register
def rectangular_surface(dx: Distance, dz: Distance) -> CSSCode:
    """The rotated [[dx dz, 1, min(dx, dz)]] surface code on dx rows and dz columns.

    Args:
        dx: The least weight of a logical operator made of X, which is the distance against bit flips.
        dz: The same for Z, which is the distance against phase flips.

    Returns:
        The code, whose qubit dz * row + column sits at (2 column + 1, 2 row + 1). It carries the four
        layers of CNOTs that keep both distances.

    >>> rectangular_surface(3, 5).distance("Z").lower
    5
    """
    x_faces, z_faces = {}, {}
    for row, column in itertools.product(range(-1, dx), range(-1, dz)):
        corners = itertools.product((row, row + 1), (column, column + 1))
        nw, ne, sw, se = (dz * r + c if 0 <= r < dx and 0 <= c < dz else -1 for r, c in corners)
        # Half faces are X checks on the top and bottom, and Z checks on the sides. A fault on an
        # ancilla spreads to its last two qubits, so those lie across the logical operator of its type.
        if (row + column) % 2 == 0 and 0 <= column < dz - 1:
            x_faces[column, row] = [nw, ne, sw, se]
        elif (row + column) % 2 == 1 and 0 <= row < dx - 1:
            z_faces[column, row] = [nw, sw, ne, se]
    faces = x_faces | z_faces
    return redefined(
        CSSCode(_checks(x_faces.values(), dx * dz), _checks(z_faces.values(), dx * dz)),
        construction=GateOrder(np.array(list(faces.values()))),
        known_distance=min(dx, dz),
        coordinates=Coordinates(2 * _grid(dx, dz) + 1, 2 * np.array(list(faces)) + 2),
    )


@families.register
def xzzx(d: Distance) -> StabilizerCode:
    """The [[d^2, 1, d]] XZZX surface code, whose threshold under pure dephasing is 50%.

    Args:
        d: The distance.

    Returns:
        ``surface(d)`` with a Hadamard on each qubit whose row and column have an odd sum. Pure dephasing
        can flip only its logical X, so study that noise in basis X or XZ.

    References:
        Bonilla Ataides et al. (2021), Nature Communications 12, 2172.

    >>> xzzx(3).syndrome("IIIIZIIII").tolist()
    [0, 1, 1, 0, 0, 0, 0, 0]
    """
    return deform(surface(d), "H", np.flatnonzero(_grid(d, d).sum(axis=1) % 2).tolist())


@families.register
def color(d: Distance) -> CSSCode:
    """The triangular [[(3 d^2 + 1) / 4, 1, d]] colour code on the hexagonal lattice, for odd d."""
    _require_odd("color", d)
    # A third of the points of a triangular lattice are faces, and their neighbours are the qubits.
    side = 3 * (d - 1) // 2
    points = [(i, j) for i in range(side + 1) for j in range(side + 1 - i)]
    qubits = {point: index for index, point in enumerate((i, j) for i, j in points if (i - j) % 3 != 1)}
    centres = [point for point in points if point not in qubits]
    steps = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
    faces = [[qubits.get((i + di, j + dj), -1) for di, dj in steps] for i, j in centres]
    checks, east = _checks(faces, len(qubits)), _on_square_grid(centres)
    return redefined(
        CSSCode(checks, checks),
        construction=HexagonalFaces(np.array(faces)),
        known_distance=d,
        coordinates=Coordinates(_on_square_grid(list(qubits)), np.vstack([east - (1, 0), east])),
    )


@families.register
def color_488(d: Distance) -> CSSCode:
    """The triangular [[(d^2 + 2 d - 1) / 2, 1, d]] colour code on the square-octagon lattice, for odd d.

    Args:
        d: The distance.

    Returns:
        The code, with an X check and a Z check of weight 4 or 8 on each face.

    References:
        Landahl, Anderson and Rice (2011), arXiv:1108.5738.

    >>> color_488(5).n
    17
    """
    _require_odd("color_488", d)
    # Faces lie four apart like a chessboard's, with an octagon at the origin. The triangle's sides run
    # through their centres, and each side drops the faces of one of the three colours.
    base = 4 * (d + 1)
    square = [(-1, -1), (1, -1), (-1, 1), (1, 1)]
    octagon = [(wide * dx, tall * dy) for wide, tall in ((1, 3), (3, 1)) for dx, dy in square]
    faces = {}
    for y in range(0, base // 2, 4):
        for x in range(y, base - y + 1, 4):
            is_square = (x + y) % 8 == 4
            if (y == 0 and is_square) or x == (base - y if y % 8 else y) or x == base:
                continue
            corners = ((x + dx, y + dy) for dx, dy in (square if is_square else octagon))
            faces[x, y] = [(cx, cy) for cx, cy in corners if 0 < cy < min(cx, base - cx)]
    points = sorted({point for face in faces.values() for point in face}, key=lambda point: point[::-1])
    qubits = {point: index for index, point in enumerate(points)}
    checks = _checks(([qubits[point] for point in face] for face in faces.values()), len(points))
    ancillas = [(x + dx, y) for dx in (-1, 1) for x, y in faces]
    return redefined(
        CSSCode(checks, checks),
        known_distance=d,
        coordinates=Coordinates(np.array(points), np.array(ancillas)),
    )


def _require_odd(family: str, d: int) -> None:
    if d % 2 == 0:
        nearest = " or ".join(f"d={odd}" for odd in (d - 1, d + 1) if odd > 1)
        raise InputError(f"{family}: d must be odd, not {d}. Use {nearest}.")


def _checks(faces: Iterable[list[int]], n: int) -> gf2.Matrix:
    return gf2.from_supports([[qubit for qubit in face if qubit >= 0] for face in faces], n)


def _grid(rows: int, columns: int) -> np.ndarray:
    """The points (column, row), a row at a time."""
    return np.indices((rows, columns))[::-1].reshape(2, -1).T


def _on_square_grid(points: list[tuple[int, int]]) -> np.ndarray:
    """Squeeze the triangular lattice so that every gate of the superdense circuit joins neighbours."""
    i, j = np.array(points).T
    return np.column_stack([2 * i + j - (2 * i + j) // 3, j])
