import pytest
import stim

import qsim_codes as qc

NOISELESS = stim.Circuit("""
    R 0 1 10
    TICK
    REPEAT 3 {
        I[round] 0 1
        CZ[mine] 0 10
        TICK
        M !10 0
        TICK
        DETECTOR(1, 2) rec[-2]
    }
    MPP[noiseless] Z1*Z11
    TICK[noiseless]
""")


def test_si1000_puts_each_fault_where_the_manual_says():
    assert qc.si1000().apply(NOISELESS, 0.01) == stim.Circuit("""
        R 0 1
        X_ERROR(0.02) 0 1
        R 10
        X_ERROR(0.02) 10
        TICK
        REPEAT 3 {
            CZ[mine] 0 10
            DEPOLARIZE2(0.01) 0 10
            DEPOLARIZE1(0.001) 1
            TICK
            M(0.05) !10 0
            DEPOLARIZE1(0.001) 1
            DEPOLARIZE1(0.02) 1
            TICK
            DETECTOR(1, 2) rec[-2]
        }
        MPP Z1*Z11
        TICK
    """)


def test_phenomenological_noise_tells_data_from_ancillas():
    assert qc.phenomenological().apply(NOISELESS, 0.01)[2].body_copy() == stim.Circuit("""
        X_ERROR(0.01) 0 1
        Z_ERROR(0.01) 0 1
        CZ[mine] 0 10
        TICK
        M(0.01) !10
        M 0
        TICK
        DETECTOR(1, 2) rec[-2]
    """)


@pytest.mark.parametrize(
    ("noise", "text", "cause"),
    [
        ("uniform", "H 0\nTICK", "no rule for the instruction H 0"),
        ("uniform", "REPEAT 2 {\nMPP X0*X1\nTICK\n}", "no rule for the instruction MPP"),
        ("uniform", "X_ERROR(0.1) 0", "no rule for the instruction X_ERROR"),
        ("uniform", "M(0.1) 0\nTICK", r"no rule for the instruction M\(0.1\)"),
        ("uniform", "M 0\nTICK\nCX rec[-1] 0\nTICK", "no rule for the instruction CX rec"),
        ("uniform", "CX 0 1 1 2\nTICK", "two operations in one step"),
        ("uniform", "R 0", "needs a TICK"),
        ("uniform", "R 0\nREPEAT 2 {\nTICK\n}", "needs a TICK"),
        ("uniform", "REPEAT 2 {\nR 0\n}\nTICK", "needs a TICK"),
        ("phenomenological", "R 0\nTICK", r"has no I\[round\]"),
    ],
)
def test_what_the_pass_has_no_rule_for_is_refused(noise, text, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.noise(noise).apply(stim.Circuit(text), 0.01)
