import re

import pytest

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2


@pytest.mark.parametrize(
    ("spec", "rate", "n"),
    [
        ("ael_ldpc(0.2, 16)", 0.2, 16),
        ("ael_ldpc(0.05, 21, inner_length=7)", 0.05, 21),
        ("ael_folded(0.1, 8)", 0.1, 8),
        ("ael_folded(0.1, 19, inner_length=6, degree=3)", 0.1, 20),
    ],
)
def test_the_rank_of_the_checks_leaves_the_rate(spec, rate, n):
    code = qc.code(spec)
    qubits = code.n * code.symbol_size
    assert code.n == n
    assert qubits - gf2.rank(code.stabilizers) == code.k * code.symbol_size >= rate * qubits
    assert not gf2.product(code.hx, code.hz.T).nnz


@pytest.mark.parametrize("family", ["ael_ldpc", "ael_folded"])
def test_the_seed_fixes_the_code(family):
    first, again, other = (qc.code(f"{family}(0.05, 16, {seed}, 8)").stabilizers for seed in (0, 0, 1))
    assert not (first != again).nnz
    assert first.shape != other.shape or (first != other).nnz


def test_outer_checks_stay_sparse_as_the_ldpc_code_grows():
    weights = [gf2.row_weights(qc.code(f"ael_ldpc(0.2, {n})").outer.stabilizers).max() for n in (32, 512)]
    assert max(weights) <= 32


@pytest.mark.parametrize("family", ["ael_ldpc", "ael_folded"])
def test_a_rate_out_of_reach_is_refused_with_the_largest_that_works(family):
    with pytest.raises(qc.InputError, match="the rate must be at most") as refusal:
        qc.code(f"{family}(0.9, 16, inner_length=8)")
    rate = float(re.search(r"at most (0\.\d+)", str(refusal.value))[1])
    assert qc.code(f"{family}({rate}, 16, inner_length=8)").k >= 16 * rate
    with pytest.raises(qc.InputError):
        qc.code(f"{family}({rate + 0.002}, 16, inner_length=8)")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("ael_ldpc(0.1, 8, inner_length=16)", "at most n = 8"),
        ("ael_folded(0.1, 24, degree=5)", r"\[2, 3, 4, 6, 12\]"),
        ("ael_folded(0.1, 12, degree=2)", "n must be above 24"),
        ("ael_folded(0.1, 5000)", "at most 2,047"),
    ],
)
def test_sizes_that_do_not_fit_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
