"""The parameters of the codes that have names, proved without their theorems and held to published values."""

import itertools
import math

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.families._registry import groups
from tests.algebra import naive
from tests.algebra.naive import dense


def proved(code, pauli=None):
    found = code.distance(pauli, theorems=False, workers=1)
    assert found.lower == found.upper
    return found.upper


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("spec", "n", "k", "d"),
    [
        ("bb(72)", 72, 12, 6),
        ("bb(90)", 90, 8, 10),
        ("bb(108)", 108, 8, 10),
        ("gross", 144, 12, 12),
        ("two_gross", 288, 12, 18),
        slow("bb(360)", 360, 12, 24),
        slow("bb(784)", 784, 24, 24),
        ("gb(46)", 46, 2, 9),
        ("gb(48)", 48, 6, 8),
        ("gb(126)", 126, 28, 8),
        slow("gb(180)", 180, 10, 18),
        slow("gb(254)", 254, 28, 20),
        slow("gb(900)", 900, 50, 15),
        ("quantum_golay", 23, 1, 7),
        ("quantum_golay(3)", 11, 1, 5),
        ("quantum_reed_muller(0, 2)", 4, 2, 2),
        ("quantum_reed_muller(0, 3, rz=1)", 8, 3, 2),
        ("quantum_reed_muller(1, 4)", 16, 6, 4),
        ("quantum_reed_muller(2, 6)", 64, 20, 8),
        ("punctured_reed_muller(1, 3)", 7, 1, 3),
        ("punctured_reed_muller(1, 4)", 15, 1, 3),
        ("punctured_reed_muller(1, 4, rz=1)", 15, 7, 3),
        ("punctured_reed_muller(2, 5)", 31, 1, 7),
        *[(f"xzzx({d})", d * d, 1, d) for d in range(2, 8)],
        *[(f"color_488({d})", n, 1, d) for d, n in ((3, 7), (5, 17), (7, 31), (9, 49), (11, 71), (13, 97))],
    ],
)
def test_a_named_code_has_its_published_parameters(spec, n, k, d):
    code = qc.code(spec)
    assert (code.n, code.k, code.known_distance, proved(code)) == (n, k, d, d)
    assert qc.code(code.spec).__content_digest__() == code.__content_digest__()


def test_a_distance_that_is_not_proved_is_not_known():
    code = qc.code("bb(756)")
    assert (code.n, code.k, code.known_distance) == (756, 16, None)


def test_the_gross_code_has_the_circuit_of_its_polynomials():
    named, written = (
        str(qc.circuit(spec, p=0.001, experiment="memory", rounds=2)).splitlines()
        for spec in ("gross", 'bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")')
    )
    assert [line for line in named if "code=" not in line] == [
        line for line in written if "code=" not in line
    ]


@pytest.mark.parametrize("n", [72, 90, 108, 144, 288, 360, 756, 784])
def test_a_published_bivariate_code_has_the_papers_round_of_eight_steps(n):
    code = qc.code(f"bb({n})")
    order = qc.Schedule(code.construction.qubits, pipelined=False)  # This verifies it.
    assert order.steps_per_round(code) == 8
    assert np.array_equal(qc.schedule("auto").layers(code), order.layers(code))


@pytest.mark.parametrize(("dx", "dz"), [(2, 3), (3, 5), (5, 3), (4, 7), (6, 2)])
def test_a_rectangular_surface_code_keeps_both_distances_in_its_circuit(dx, dz):
    code = qc.code(f"rectangular_surface({dx}, {dz})")
    assert (code.n, code.k, code.known_distance) == (dx * dz, 1, min(dx, dz))
    assert (proved(code, "X"), proved(code, "Z")) == (dx, dz)
    circuits = [qc.circuit(code, p=0.001, basis=basis, experiment="memory", rounds=3) for basis in "ZX"]
    assert [len(circuit.shortest_graphlike_error()) for circuit in circuits] == [dx, dz]
    assert qc.schedule("auto").steps_per_round(code) == 6


@pytest.mark.parametrize("m", [2, 3, 4, 5])
@pytest.mark.parametrize(("family", "lost"), [("quantum_reed_muller", 0), ("punctured_reed_muller", 1)])
def test_every_small_reed_muller_code_has_its_closed_form(family, lost, m):
    for r, rz in itertools.product(range(m), repeat=2):
        if r + rz <= m - 2 + lost:
            code = qc.code(f"{family}({r}, {m}, {rz})")
            k = lost + sum(math.comb(m, degree) for degree in range(r + 1, m - rz))
            distances = 2 ** (rz + 1) - lost, 2 ** (r + 1) - lost
            assert (code.n, code.k, code.known_distance) == (2**m - lost, k, min(distances))
            assert (proved(code, "X"), proved(code, "Z")) == distances


def test_the_fifteen_qubit_code_has_a_transversal_t_gate():
    """Its logical 0 has words of weight 0 mod 8, and its logical 1 of weight 7 mod 8."""
    code = qc.code("punctured_reed_muller(1, 4)")
    words = np.array(list(itertools.product((0, 1), repeat=4))) @ dense(code.hx) % 2
    assert set(words.sum(axis=1) % 8) == {0}
    assert set((words ^ dense(code.logical_x)[0, :15]).sum(axis=1) % 8) == {7}


@pytest.mark.parametrize("d", [3, 5, 7, 9, 15])
def test_the_square_octagon_code_is_a_triangle_of_squares_and_octagons(d):
    code = qc.code(f"color_488({d})")
    faces = dense(code.hx).astype(int)
    assert np.array_equal(faces, dense(code.hz))
    assert np.bincount(faces.sum(axis=1), minlength=9)[[4, 8]].tolist() == [
        len(faces) - (octagons := (d - 1) * (d - 3) // 8),
        octagons,
    ]
    # Three corners lie in one face, the rest of the three sides in two, and the interior in three.
    assert np.bincount(faces.sum(axis=0)).tolist() == [0, 3, 3 * (d - 2), code.n - 3 * (d - 1)]
    assert set((faces @ faces.T)[np.triu_indices(len(faces), 1)]) <= {0, 2}


@pytest.mark.parametrize(
    ("m", "a", "rotations", "reflections", "parameters"),
    [
        (6, 4, [3, 4, 1], [4, 2], (24, 8, 3)),
        (8, 2, [2], [5, 4, 7, 6], (32, 8, 4)),
        (10, 2, [5, 2, 1], [4, 6], (40, 8, 5)),
        (12, 10, [9, 4, 5], [8, 2], (48, 8, 6)),
        (14, 4, [7, 12, 9], [11, 5], (56, 8, 7)),
        (16, 6, [6], [12, 9, 0, 1], (64, 8, 8)),
    ],
)
def test_dihedral_two_block_codes_match_lin_and_pryadko(m, a, rotations, reflections, parameters):
    """Table 3 of arXiv:2306.16400, whose reflection s r^i is our r^-i s."""
    b = [0, *rotations, *(m + -i % m for i in reflections)]
    code = qc.code(f"two_block(dihedral({m}), [0, {a}], {b})")
    assert (code.n, code.k, proved(code)) == parameters


@pytest.mark.parametrize(
    ("spec", "same"),
    [
        ("two_block(cyclic(23), [0, 5, 8, 12], [0, 1, 5, 7])", "gb(46)"),
        ("two_block(product(cyclic(12), cyclic(6)), [18, 1, 2], [3, 6, 12])", "gross"),
    ],
)
def test_abelian_two_block_codes_are_the_bicycle_codes(spec, same):
    assert np.array_equal(dense(qc.code(spec).stabilizers), dense(qc.code(same).stabilizers))


@pytest.mark.parametrize(
    "name", ["symmetric(4)", "alternating(4)", "sl2(3)", "psl2(5)", "product(dihedral(3), cyclic(2))"]
)
def test_a_two_block_code_multiplies_from_the_left_and_from_the_right(name):
    group, a, b = groups.build(name), [0, 3, 5, 8], [0, 2, 7, 11]
    left, right = np.zeros((2, group.order, group.order), int)
    for g, (first, second) in itertools.product(range(group.order), zip(a, b, strict=True)):
        left[g, group.multiply(first, g)] = right[g, group.multiply(g, second)] = 1
    hx, hz = np.hstack([left, right]), np.hstack([right.T, left.T])
    code = qc.code(f"two_block({name}, {a}, {b})")
    assert np.array_equal(dense(code.hx), hx)
    assert np.array_equal(dense(code.hz), hz)
    assert code.k == 2 * group.order - naive.rank(hx) - naive.rank(hz)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("bb(100)", "one of 72, 90, .* not 100. Build any other with bivariate_bicycle"),
        ("gb(144)", "one of 46, 48, .* not 144"),
        ("quantum_golay(5)", "q must be one of 2, 3"),
        ("quantum_reed_muller(1, 3)", "no logical qubit is left"),
        ("quantum_reed_muller(2, 3)", "do not commute"),
        ("quantum_reed_muller(8, 20)", "past the limit"),
        ("punctured_reed_muller(2, 4, rz=2)", "at most m - 1 = 3"),
        ("punctured_reed_muller(9, 4)", r"9 \+ 0 must be at most"),
        ("color_488(4)", "color_488: d must be odd, not 4. Use d=3 or d=5"),
        ("rectangular_surface(1, 5)", "dx must be a whole number, from 2"),
        ("two_block(dihedral(3), [], [0])", "a is empty"),
        ("two_block(dihedral(3), [0], [6])", "b holds 6, but .* 0 to 5"),
        ("two_block(dihedral(3), [-1], [0])", "a holds -1"),
        ("two_block(dihedral(3), [1, 1], [0])", "repeats the element 1"),
        ("two_block(cyclic(20000000), [0], [1])", "past the limit"),
        (f"two_block(cyclic(9000000), {list(range(99))}, [1])", "entries, past the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_arguments_are_refused_with_their_cause(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
