"""The logical operators of a code that is known only by its checks."""

from typing import TYPE_CHECKING, Any

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes.standard_form._qudit import one_sided, qudit_logicals

if TYPE_CHECKING:
    from qsim_codes.codes._stabilizer import StabilizerCode


def count_logical_qubits(code: "StabilizerCode") -> int:
    blocks = code._css_checks if code.is_css else [code.stabilizers]
    if code.q == 2:
        return code._num_qubits - sum(map(gf2.rank, blocks))
    return code._num_qubits - code._field.m * sum(linear.rank(code._field, block) for block in blocks)


def find_logicals(code: "StabilizerCode") -> tuple[Matrix, Matrix]:
    if code.q == 2:
        return _qubit_logicals(code)
    if code._additive:
        pair: Any = [code._contracted(linear.dense(rows)) for rows in code._expanded._logicals]
    elif code.is_css:
        form = code._qudit_css_form
        pair = one_sided(form.logical_x, "X"), one_sided(form.logical_z, "Z")
    else:
        pair = qudit_logicals(code._field, code.stabilizers)
    return matrices.compressed(code._field, pair[0]), matrices.compressed(code._field, pair[1])


def _qubit_logicals(code: "StabilizerCode") -> tuple[Matrix, Matrix]:
    if code.is_css:
        x, z = symplectic.x_type(code._css_form.logical_x), symplectic.z_type(code._css_form.logical_z)
    else:
        checks = code.stabilizers.shape[0]
        stacked = gf2.vstack([code.stabilizers, gf2.null_space(symplectic.swapped(code.stabilizers))])
        independent = gf2.independent_rows(stacked)
        x, z = symplectic.paired_basis(stacked[independent[independent >= checks]])
    return x, z
