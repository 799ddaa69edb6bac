"""From bare matrices to gauge generators, which need not commute and so say less of how to read them."""

from typing import Any

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.codes._gauge import as_checks
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.codes._subsystem import SubsystemCode, require_binary
from qsim_codes.errors import InputError
from qsim_codes.formats._readings import Reading, agreeing, only_one


def choose_gauge(readings: list[Reading], wanted: dict[str, Any], prefer_css: bool = True) -> Reading:
    """The only reading that agrees with the options. One that is turned over must leave a logical qubit."""
    require_binary(readings[0].field.q)
    readings = agreeing(readings, wanted)
    fitting = [reading for reading in readings if reading.has_fitting_shape]
    # A matrix that lost a column also fits only when turned over.
    if not (plain := [reading for reading in fitting if reading.is_likely(wanted)]):
        shapes = " and ".join(f"{part.shape[0]} by {part.shape[1]}" for part in readings[0].parts)
        raise InputError(
            "gauge generators are rows (x | z) with two columns for each qubit, or an X matrix and a Z "
            f"matrix with one column for each, but these are {shapes}."
            + " If a row is a qubit, give transpose=True."
            * bool(fitting)
        )
    fitting = [each for each in fitting if each.is_likely(wanted) or _leaves_logical_qubits(each)]
    # Columns that are paired wrongly mix X and Z, so a CSS reading rules out those that are not.
    if prefer_css and any(map(_is_css, plain)):
        fitting = list(filter(_is_css, fitting))
    return only_one(fitting, "These are options of subsystem.")


def _is_css(reading: Reading) -> bool:
    return as_checks(reading.stabilizers).is_css


def _leaves_logical_qubits(reading: Reading) -> bool:
    rows = reading.stabilizers[gf2.independent_rows(reading.stabilizers)]
    return rows.shape[1] // 2 > rows.shape[0] - gf2.rank(symplectic.anticommutation(rows, rows)) // 2


def subsystem_code(reading: Reading) -> SubsystemCode:
    code = SubsystemCode(reading.stabilizers, signs=reading.signs)
    if reading.ebits:
        raise InputError("it holds a code with ebits, which a subsystem code cannot have.")
    if reading.symbol_size < 1 or code.n % reading.symbol_size:
        raise InputError(f"symbol_size={reading.symbol_size} does not divide the {code.n} qubits.")
    return redefined(code, symbol_size=reading.symbol_size)
