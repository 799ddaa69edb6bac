import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.codes.distance._theorems import logical_sectors, word_sector
from qsim_codes.min_weight import _scheduler


def claimed(code, pauli=None):
    """The least that a theorem claims for a sector, before any witness caps it."""
    guarantees = [sector.guarantee() for sector in logical_sectors(code, pauli)]
    return min(guarantees) if all(guarantees) else None


def searched(code, pauli=None):
    found = code.distance(pauli, theorems=False)
    assert found.is_exact
    assert found.theorem is None
    return found.lower


@pytest.mark.parametrize(
    ("spec", "distance", "theorem"),
    [("quantum_bch(127, 15)", 15, "the BCH bound"), ("quantum_mds(q=16, n=100, d=10)", 10, "known distance")],
)
def test_a_theorem_and_a_witness_settle_what_no_search_could(spec, distance, theorem):
    code = qc.code(spec)
    found = code.distance(seconds=60)
    assert (found.lower, found.upper) == (distance, distance)
    assert theorem in found.theorem
    assert not code.syndrome(found.witness).any()
    assert code.distance(seconds=0.05, theorems=False).lower < distance


def test_a_quick_search_is_preferred_to_a_theorem():
    assert qc.code("quantum_bch(15, 3)").distance().theorem is None


def test_matrices_alone_carry_no_theorem():
    code = qc.code("quantum_bch(31, 5)")
    assert claimed(code).bound == 5
    assert claimed(qc.CSSCode(code.hx, code.hz)) is None


# The bound, and the distance.
SPECS = {
    "quantum_bch(31, 5)": (5, 5),
    'quantum_bch(21, 3, form="hermitian")': (3, 3),
    "quantum_mds(q=5, n=8, d=3)": (3, 3),
    "folded_reed_solomon(16, 12, 2, 2)": (3, 3),
    "fold(reed_solomon(16, 12, 2), 3)": (2, 2),
    "unfold(reed_solomon(8, 7, 1))": (4, 4),
    "enlarge(reed_muller(2, 5), reed_muller(3, 5))": (6, 6),
    "enlarge(bch(31, 5), bch(31, 3))": (5, 5),
    "puncture(color(5))": (4, 4),
    "subcode(quantum_bch(15, 3))": (3, 3),
    "shorten(quantum_bch(15, 3), 8)": (3, 4),
    "concatenate(five_qubit, five_qubit)": (9, 9),
    "concatenate(repetition(3), steane)": (3, 3),
    "concatenate(reed_solomon(4, 3, 1), css([[1, 1, 1, 1]], [[1, 1, 1, 1]]))": (4, 4),
    "fold(concatenate(steane, steane), 7)": (2, 3),
    "hypergraph_product(hamming(3), repetition(4))": (3, 3),
}


@pytest.mark.parametrize("spec", SPECS)
def test_no_theorem_claims_more_than_a_search_finds(spec):
    code = qc.code(spec)
    assert (claimed(code).bound, searched(code)) == SPECS[spec]
    for pauli in "XZ" if code.is_css else "":
        assert claimed(code, pauli).bound <= searched(code, pauli)


@pytest.mark.parametrize("q", [2, 3])
def test_the_bound_on_random_hypergraph_products(q):
    tight = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        a, b = (qc.ClassicalCode(rng.integers(q, size=rng.integers(2, 5, 2)), q) for _ in "ab")
        if (code := qc.hypergraph_product(a, b)).k:
            for pauli in "XZ":
                bound, distance = claimed(code, pauli).bound, searched(code, pauli)
                assert bound <= distance, seed
                tight += bound == distance
    assert tight > 15


@pytest.mark.parametrize(
    ("spec", "distance"), [("bch(31, 7)", 7), ("generalized_reed_solomon(16, 15, 9)", 7)]
)
def test_classical_codes_carry_their_designed_distance(spec, distance):
    code = qc.classical_code(spec)
    assert word_sector(code).guarantee().bound == code.distance(theorems=False).lower == distance


def test_a_theorem_that_a_witness_contradicts_stops_the_search(monkeypatch):
    monkeypatch.setattr(_scheduler, "THEOREM_COST", 0)
    monkeypatch.setattr(type(code := qc.surface(3)), "known_distance", property(lambda _: 4), raising=False)
    with pytest.raises(AssertionError, match="contradicts"):
        code.distance()


def test_the_products_bound_says_nothing_of_a_code_without_logical_qubits():
    rows = [[1, 1, 1, 1, 1], [1, 1, 1, 1, 0], [0, 1, 1, 1, 1], [1, 0, 1, 1, 1], [1, 1, 0, 1, 1]]
    code = qc.code(f"hypergraph_product(checks({rows}), repetition(5))")
    assert code.k == 0
    assert code.distance("X", seconds=0).lower <= code.distance("X", theorems=False).upper == 3


def test_an_unfolded_product_gets_no_witness_from_its_factors_symbols():
    factor = "generalized_reed_solomon(16, 12, 4)"
    found = qc.code(f"unfold(hypergraph_product({factor}, {factor}))").distance(seconds=0)
    assert (found.lower, found.theorem) == (9, "the hypergraph product's bound")
