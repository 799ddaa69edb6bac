import pytest

import qsim_codes as qc
from tests.families.constructions.brute_force import parameters


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ('tail_biting(["XXX XZY", "ZZZ ZYX"], frame=3, blocks=3)', (9, 3, 3)),
        ('tail_biting(["XXX XZY", "ZZZ ZYX"], frame=3, blocks=6)', (18, 6, 3)),
        ('tail_biting(["XXX XII XXI", "ZZZ ZII ZZI"], frame=3, blocks=5)', (15, 5, 3)),
        ('tail_biting(["XZZX"], frame=1, blocks=5)', (5, 1, 3)),
        ("tail_biting([[1, 0, 0, -1, 0, 1, -1, 0]], frame=1, blocks=5, q=3)", (5, 1, 3)),
        ("tail_biting([[1, 0, 0, -1, 0, 1, -1, 0]], frame=1, blocks=5, q=9)", (5, 1, 3)),
    ],
)
def test_known_codes_have_their_parameters(spec, expected):
    assert parameters(spec) == expected


def test_checks_wrap_around_the_ring_with_their_signs():
    code = qc.code('tail_biting(["-XXX XZY", "ZZZ ZYX"], frame=3, blocks=3)')
    paulis = ["-XXXXZYIII", "ZZZZYXIII", "-IIIXXXXZY", "IIIZZZZYX", "-XZYIIIXXX", "ZYXIIIZZZ"]
    assert code.__content_digest__() == qc.StabilizerCode.from_paulis(paulis).__content_digest__()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ('["XXZI"], frame=2, blocks=9', "generator 0 does not commute with generator 0.*by 1 frame"),
        ('["XI", "ZI"], frame=2, blocks=3', "generator 1 does not commute with generator 0.*by 0 frames"),
        ('["XXX"], frame=2, blocks=3', "whole number of frames"),
        ('["XZZX"], frame=1, blocks=3', "span 4 frames"),
        ('["XX"], frame=1, blocks=3, q=3', "for qubits"),
        ("[[1, 0, 1]], frame=1, blocks=3", "two for each qudit"),
        ("[], frame=1, blocks=3", "at least one generator"),
        ('["XX"], frame=1, blocks=1000000000', "past the limit"),
    ],
)
def test_a_broken_premise_is_named(arguments, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(f"tail_biting({arguments})")
