import pickle

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _qudit_paulis as paulis
from tests.codes.qudit_examples import EXAMPLES, five_qudit


@pytest.fixture(params=EXAMPLES)
def code(request):
    return EXAMPLES[request.param]()


def test_logical_operators_pair_up_and_commute_with_the_checks(code):
    for each in (code, code.expanded):
        x, z = each.logical_x.toarray(), each.logical_z.toarray()
        form = "trace_symplectic" if each.additive else "symplectic"
        assert np.array_equal(qc.inner_product(x, z, form, each.q), np.eye(len(x)))
        assert not qc.inner_product(x, x, form, each.q).any()
        assert not qc.inner_product(z, z, form, each.q).any()
        assert not each.syndrome(np.vstack([x, z])).any()
        assert len(x) * each.check_digits == code.k * code.symbol_size * code.field.m


def test_the_expansion_measures_the_digits_of_the_syndrome(code):
    errors = np.random.default_rng(0).integers(code.q, size=(20, code.stabilizers.shape[1]))
    syndromes = code.syndrome(errors)
    expected = syndromes if code.additive else code.field.dual_digits(syndromes)
    assert np.array_equal(code.expanded.syndrome(paulis.digits(code.field, errors)), expected)
    assert (code.expanded.n, code.expanded.k, code.expanded.name) == (code.n, code.k, code.name)


def test_errors_are_equivalent_up_to_checks_but_not_up_to_logicals(code):
    error = np.random.default_rng(1).integers(code.q, size=code.stabilizers.shape[1])
    assert code.equivalent(error, code.field.add(error, code.stabilizers.toarray()[0]))
    assert not code.equivalent(error, code.field.add(error, code.logical_z.toarray()[0]))


def test_a_code_survives_pickling(code):
    again = pickle.loads(pickle.dumps(code.expanded))
    assert (again.name, again.q, again.k) == (code.name, code.field.p, code.k)


def test_codes_over_different_fields_have_different_names():
    assert len({qc.CSSCode([[1, 1, 0]], [[0, 0, 1]], q=q).name for q in (2, 3, 4)}) == 3
    assert qc.CSSCode([[1, 2]], [], q=3).name != qc.CSSCode([[1, 1]], [], q=3).name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.CSSCode([[1, 1]], [[1, 2], [1, 1]], q=3), "X check 0 and Z check 1 .* over GF.3."),
        (lambda: qc.StabilizerCode([[1, 0], [0, 1]], q=4), "pass additive=True"),
        (lambda: qc.StabilizerCode([[1, 0]], q=3, signs=[-1]), "signs are for qubits"),
        (lambda: five_qudit(3).syndrome("XIIII"), "Pauli strings are for qubits"),
        (lambda: five_qudit(3).syndrome([1, 2]), "of 10 entries"),
    ],
)
def test_bad_qudit_codes_and_errors_are_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()
