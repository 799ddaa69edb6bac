"""The superdense circuit of the hexagonal colour code (Gidney and Jones, arXiv:2312.08813)."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits.schedules._base import BuiltInSchedule, Schedule, schedules
from qsim_codes.circuits.schedules._timetable import Round, Step, Timetable
from qsim_codes.codes._construction import HexagonalFaces
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError

# The corners of a face that its western and eastern ancillas meet in turn: down, outwards, and up.
# An order that starts or ends outwards loses distance in one basis.
_WEST, _EAST = [4, 3, 2], [5, 0, 1]


class _Superdense(BuiltInSchedule):
    def timetable(self, code: StabilizerCode) -> Timetable:
        raise InputError(
            "the superdense circuit measures two checks with one pair of ancillas, so it has no matrix of "
            'layers. Keep its stim circuit instead, or search with "left_right".'
        )

    def round(self, code: StabilizerCode, may_overlap: bool = True) -> Round:
        if not isinstance(code.construction, HexagonalFaces):
            raise InputError(f'the superdense circuit is for color(d), not {code.name}. Use "auto".')
        faces, n = code.construction.qubits, code.num_qudits
        west, east = n + np.arange(2 * len(faces)).reshape(2, -1)
        bell: Step = [("CX", np.column_stack([west, east]).ravel())]
        layers = [
            np.column_stack([faces[:, corners].T.ravel(), np.concatenate([west, east])])
            for corners in zip(_WEST, _EAST, strict=True)
        ]
        layers = [pairs[pairs[:, 0] >= 0] for pairs in layers]
        gates: list[Step] = [[("CX", pairs[:, ::way].ravel())] for way in (1, -1) for pairs in layers]
        # If the Z check reads 1 the two ancillas differ, so the eastern one flips its qubits once more.
        flipped: list[list[int]] = [[]] * len(faces) + [
            [qubit for qubit in face if qubit >= 0] for face in faces[:, _EAST].tolist()
        ]
        steps = [[("RX", west), ("R", east)], bell, *gates, bell, [("MX", west), ("M", east)]]
        return Round(steps, byproducts=gf2.from_supports(flipped, 2 * n))


@schedules.register
def superdense() -> Schedule:
    """For color(d): a Bell pair in each face measures both of its checks, and each flags the other."""
    return _Superdense()
