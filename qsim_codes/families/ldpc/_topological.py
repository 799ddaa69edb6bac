"""Codes on two-dimensional lattices."""

import itertools
from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import GateOrder, HexagonalFaces
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import ring
from qsim_codes.families.ldpc._products import hypergraph_product
from qsim_codes.spec._arguments import Range

Distance = Annotated[int, Range(2, 1000)]


@families.register
def toric(d: Distance) -> CSSCode:
    """Kitaev's [[2 d^2, 2, d]] code on a d by d torus."""
    code = hypergraph_product(ring(d), ring(d))
    left, right = np.arange(2 * d * d).reshape(2, d, d)
    # Every check meets its neighbours to the north, west, east and south, in that order.
    x_order = np.stack([left, np.roll(right, 1, axis=1), right, np.roll(left, -1, axis=0)], axis=-1)
    z_order = np.stack([np.roll(right, 1, axis=0), left, np.roll(left, -1, axis=1), right], axis=-1)
    return redefined(code, construction=GateOrder(np.reshape([x_order, z_order], (-1, 4))), known_distance=d)


@families.register
def surface(d: Distance) -> CSSCode:
    """The rotated [[d^2, 1, d]] surface code. Qubit d * row + column sits on a square grid."""
    x_faces, z_faces = [], []
    for row, column in itertools.product(range(-1, d), repeat=2):
        corners = itertools.product((row, row + 1), (column, column + 1))
        nw, ne, sw, se = (d * r + c if 0 <= r < d and 0 <= c < d else -1 for r, c in corners)
        # Half faces are X checks on the top and bottom, and Z checks on the sides. A fault on an
        # ancilla spreads to its last two qubits, so those lie across the logical operator of its type.
        if (row + column) % 2 == 0 and 0 <= column < d - 1:
            x_faces.append([nw, ne, sw, se])
        elif (row + column) % 2 == 1 and 0 <= row < d - 1:
            z_faces.append([nw, sw, ne, se])
    hx, hz = (
        gf2.from_supports([[qubit for qubit in face if qubit >= 0] for face in faces], d * d)
        for faces in (x_faces, z_faces)
    )
    return redefined(CSSCode(hx, hz), construction=GateOrder(np.array(x_faces + z_faces)), known_distance=d)


@families.register
def color(d: Distance) -> CSSCode:
    """The triangular [[(3 d^2 + 1) / 4, 1, d]] colour code on the hexagonal lattice, for odd d."""
    if d % 2 == 0:
        nearest = " or ".join(f"d={odd}" for odd in (d - 1, d + 1) if odd > 1)
        raise InputError(f"color: d must be odd, not {d}. Use {nearest}.")
    # A third of the points of a triangular lattice are faces, and their neighbours are the qubits.
    side = 3 * (d - 1) // 2
    points = [(i, j) for i in range(side + 1) for j in range(side + 1 - i)]
    qubits = {point: index for index, point in enumerate((i, j) for i, j in points if (i - j) % 3 != 1)}
    steps = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
    faces = [
        [qubits.get((i + di, j + dj), -1) for di, dj in steps] for i, j in points if (i, j) not in qubits
    ]
    checks = gf2.from_supports([[qubit for qubit in face if qubit >= 0] for face in faces], len(qubits))
    return redefined(CSSCode(checks, checks), construction=HexagonalFaces(np.array(faces)), known_distance=d)
