"""Polynomials known by their values and Hasse derivatives, and the least ones on which those vanish."""

from typing import Any, NamedTuple

import numpy as np

from qsim_codes.algebra.fields._field import Field


class Columns(NamedTuple):
    """Each column is the Hasse derivative of some order at some node. A node's orders run 0, 1, 2, ..."""

    nodes: np.ndarray
    orders: np.ndarray

    @staticmethod
    def at(nodes: Any, lengths: Any = 1) -> "Columns":
        """The first ``lengths`` derivatives at each node. Those at 0 are a polynomial's coefficients."""
        nodes, lengths = np.broadcast_arrays(np.atleast_1d(np.asarray(nodes, np.int32)), lengths)
        starts = np.cumsum(lengths) - lengths
        return Columns(nodes.repeat(lengths), np.arange(lengths.sum()) - starts.repeat(lengths))

    def then(self, other: "Columns") -> "Columns":
        return Columns(np.concatenate([self.nodes, other.nodes]), np.concatenate([self.orders, other.orders]))


def clear(
    field: Field, tables: np.ndarray, degrees: np.ndarray, columns: Columns, count: int, bound: int
) -> np.ndarray:
    """For each table, the other columns of a least basis of the rows that are zero on the first ``count``.

    Rows are combined with polynomials as factors. ``degrees`` is updated; a row past ``bound`` is void.
    """
    from qsim_codes.kernels._vector import LANES, vectors
    from qsim_codes.kernels.algebraic._interpolation import clear_binary_columns, clear_columns

    (shots, height, width), linked = tables.shape, columns.orders > 0
    if field.p != 2 or field.m > 16:
        tables = np.array(tables, np.int32, order="C")
        clear_columns(field.tables, tables, degrees, columns.nodes, linked, count, bound)
        return tables[:, :, count:]
    strips, spare = -(-width // LANES), 16 - field.m
    packed = vectors((shots * height + 2) * strips).view(np.uint16).reshape(-1, strips * LANES)
    rows, room = packed[2:].reshape(shots, height, -1), vectors((field.m + 1) * strips).ravel()
    packed[0, :width], packed[1, :width], rows[:, :, :width] = columns.nodes, linked * (field.q - 1), tables
    packed <<= spare
    clear_binary_columns(field.tables, rows, degrees, packed[0], packed[1], count, bound, field.m, room)
    return (rows[:, :, count:width] >> spare).astype(np.int32)


def extend(field: Field, values: np.ndarray, known: Columns, wanted: Columns) -> np.ndarray:
    """For each row, the ``wanted`` columns of the least polynomial that has it as its ``known`` columns."""
    columns, count = known.then(wanted), len(known.nodes)
    table = np.zeros((1, 1 + len(values), len(columns.nodes)), np.int32)
    table[0, 0], table[0, 1:, :count] = columns.orders == 0, field.negate(values)
    degrees = np.full(table.shape[:2], count)
    degrees[0, 0] = 0
    return clear(field, table, degrees, columns, count, count)[0, 1:]


def vanishing_powers(field: Field, roots: np.ndarray, highest: int, wanted: Columns) -> np.ndarray:
    """The ``wanted`` columns of V^0 to V^highest, where V is monic with these distinct roots."""
    columns, count = Columns.at(roots).then(wanted), len(roots)
    powers = np.tile((columns.orders == 0).astype(np.int32), (highest + 1, 1))
    for power in range(highest):
        degrees = np.zeros((1, 1), np.int64)
        powers[power + 1, count:] = clear(field, powers[None, None, power], degrees, columns, count, count)
    return powers[:, count:]
