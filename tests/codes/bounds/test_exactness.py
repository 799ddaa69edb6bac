import numpy as np
import pytest
from scipy.optimize import linprog

from qsim_codes import asymmetric_bounds, bounds
from qsim_codes.codes.bounds import _lp
from qsim_codes.codes.bounds import _lp as _css_lp
from qsim_codes.codes.bounds._certificates import Undecided, is_refutation, is_solution, solve
from qsim_codes.codes.bounds._closed_forms import units
from qsim_codes.codes.bounds._simplex import Tableau


def system(n, k, q, d, bits=200):
    forms, vanishing = _lp.enumerator_forms(n, k, q), _lp.vanishing(n, k, d, False)
    zero = np.isin(np.arange(len(forms)), vanishing)
    return forms, zero, Tableau(forms, units(n, q * q), bits).with_zeros(vanishing)


def test_the_solution_for_five_qubits_is_the_perfect_codes_weight_distribution():
    forms, zero, tableau = system(5, 1, 2, 3)
    point = tableau.proof()
    assert list(point) == [1, 0, 0, 0, 15, 0]
    assert not is_solution(forms, zero, point + np.array([0, 0, 0, 1, -1, 0]))
    assert not is_solution(forms, zero, 0 * point)


def test_a_refutation_fails_if_it_is_altered_or_an_equation_is_relaxed():
    forms, zero, tableau = system(10, 1, 2, 5)
    weights = tableau.proof()
    assert not tableau.feasible
    assert is_refutation(forms, zero, weights)
    assert not is_refutation(forms, system(10, 1, 2, 4)[1], weights)
    assert not is_refutation(forms, zero, weights + (np.arange(len(forms)) == 0))
    assert not is_refutation(forms, zero, 0 * weights)


def test_floating_point_rules_out_a_code_that_exists():
    n, k, q, d = 32, 2, 32, 16  # A quantum Reed-Solomon code.
    forms, zero, _ = system(n, k, q, d)
    scaled = forms.astype(float)
    scaled /= np.abs(scaled).max(axis=1, keepdims=True)
    rest, equal = scaled[~zero], scaled[zero]
    infeasible = 2
    assert linprog(np.zeros(n), -rest[:, 1:], rest[:, 0], equal[:, 1:], -equal[:, 0]).status == infeasible
    assert bounds(n, k, q)[0].lp == d


def test_the_perfect_code_with_a_spare_qubit_solves_the_program_but_not_the_pure_one():
    forms, weights = _lp.enumerator_forms(6, 1, 2), np.convolve([1, 0, 0, 0, 15, 0], [1, 1]).astype(object)
    for pure in (False, True):
        zero = np.isin(np.arange(len(forms)), _lp.vanishing(6, 1, 3, pure))
        assert is_solution(forms, zero, weights) != pure


def test_a_verdict_that_rounding_made_wrong_gets_no_proof():
    wrong = [tableau for bits in range(6, 24) if not (tableau := system(17, 1, 2, 7, bits)[2]).feasible]
    assert wrong  # A [[17,1,7]] code exists.
    for tableau in wrong:
        with pytest.raises(Undecided):
            tableau.proof()


def test_the_bounds_are_the_same_from_far_too_few_bits(monkeypatch):
    expected = bounds(17), asymmetric_bounds(13, 1)
    for module in (_lp, _css_lp):
        monkeypatch.setattr(module, "starting_bits", lambda n, q: 6)
    assert (bounds(17), asymmetric_bounds(13, 1)) == expected


def test_systems_with_long_solutions_are_solved_exactly():
    matrix = np.random.default_rng(0).integers(-(2**62), 2**62, (13, 13)).astype(object) ** 3
    matrix[0, 0] = matrix[1, 0] = matrix[2, 1] = 0
    x, denominator = solve(matrix[:12, :12], matrix[:12, 12])
    assert denominator > 2**1000
    assert list(matrix[:12, :12] @ x) == list(denominator * matrix[:12, 12])
    with pytest.raises(Undecided):
        solve(matrix[[0, 1, 1], :3], matrix[:3, 3])
