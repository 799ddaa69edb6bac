import functools
import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.codes._construction import Concatenation, built_by
from qsim_codes.decoders.syndrome.lists.sos._lists import SosLists, johnson_radius

cvxpy = pytest.importorskip("cvxpy")

INSTANCE = "ael(surface(5), steane, random_regular(25, 7))"
FOUR = "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"
WEAK_INNER = f"ael(fold(toric(5), 2), {FOUR}, random_regular(25, 4))"
SMALL = "ael(toric(3), steane, random_regular(18, 7, 2))"
FIELD = "ael(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1), complete(7))"

built = functools.cache(qc.code)
solutions = {}


@functools.cache
def halves(spec, pauli, w=None):
    """Every part of a lightest logical operator on w or half its symbols: what the adversary draws from."""
    code = built(spec)
    operator = code.distance(pauli).witness.reshape(2, code.n, -1)
    support = np.flatnonzero(operator.any(axis=(0, 2)))
    parts = itertools.combinations(support, w or (len(support) + 1) // 2)
    return np.array([(operator * np.isin(np.arange(code.n), part)[:, None]).ravel() for part in parts])


def compared(code, errors, decoder, radius, erased=None):
    """How many of exhaustive search's cosets are found, and how many it has. Every entry is checked."""
    found = total = 0
    for syndrome in code.syndrome(errors):
        ours = qc.list_decode(code, syndrome, decoder, erased=erased)
        true = qc.list_decode(code, syndrome, f"list({radius}, 'exhaustive')", erased=erased)
        same = np.array([[code.equivalent(a, b) for b in true.errors] for a in ours.errors], int)
        same = same.reshape(len(ours.errors), len(true.errors))
        assert ours.radius == radius
        assert all(np.array_equal(code.syndrome(error), syndrome) for error in ours.errors)
        assert (same.sum(axis=1) == 1).all()
        assert (same.sum(axis=0) <= 1).all()
        assert ours.weights.tolist() == sorted(ours.weights) == (same @ true.weights).tolist()
        found, total = found + same.sum(), total + len(true.errors)
    return found, total


def words_within(code, error, radius):
    """Every X error on that many symbols with the same inner syndromes, by brute force over the blocks."""
    patterns = np.array(list(itertools.product((0, 1), repeat=code.inner.n)))
    checks, places = code.inner.hz.toarray().T, built_by(code, Concatenation).places
    cosets = [patterns[~((patterns + error[own]) @ checks % 2).any(axis=1)] for own in places]
    words = []
    for support in itertools.combinations(range(code.n), radius):
        outside = ~np.isin(code.graph.neighbours, support)
        options = (coset[~coset[:, out].any(axis=1)] for coset, out in zip(cosets, outside, strict=True))
        options = list(itertools.takewhile(len, options))
        if len(options) == len(places):
            words += [np.concatenate(c)[np.argsort(places.ravel())] for c in itertools.product(*options)]
    return np.unique(words, axis=0)


@functools.cache
def solved(spec, radius, decoder):
    code, error = built(spec), halves(spec, "X", radius)[0]
    return qc.decoder(decoder)._lists(code).pseudocodeword(0, code.syndrome(error), np.zeros(code.n, bool))


def solved_once(lists, half, syndrome, erased, solve=SosLists.pseudocodeword):
    """For decoders of one code that differ only in how they round."""
    if (key := (half, syndrome.tobytes())) not in solutions:
        solutions[key] = solve(lists, half, syndrome, erased)
    return solutions[key]


def test_the_instance_has_a_johnson_radius_past_its_unique_radius():
    code = built(INSTANCE)
    distance = code.distance()
    assert (code.n, distance.lower, distance.upper) == (25, 6, 6)
    assert qc.list_decode(code, code.syndrome(np.zeros(350, int)), "sos").radius == 3 > (6 - 1) // 2


def test_the_johnson_radius_is_strictly_inside_the_bound():
    for n in range(1, 40):
        for d in range(1, n + 1):
            assert johnson_radius(n, d) == max(r for r in range(n) if (n - r) ** 2 > n * (n - d))


@pytest.mark.parametrize("decoder", ["sos", "sos(repetitions=3)"])
def test_finds_the_lists_of_two_that_exhaustive_search_finds(monkeypatch, decoder):
    """Three repetitions need the program: with uniform chances in its place, they find 75%."""
    monkeypatch.setattr(SosLists, "pseudocodeword", solved_once)
    errors = np.vstack([halves(INSTANCE, pauli)[::3] for pauli in "XZ"])
    found, total = compared(built(INSTANCE), errors, decoder, 3)
    assert total >= 2 * len(errors)
    assert found >= 0.95 * total


def test_pairs_the_two_sides_within_one_radius():
    code, x, z = built(SMALL), halves(SMALL, "X")[0], halves(SMALL, "Z")[0]
    with_phases = x + np.roll(x, len(x) // 2)
    assert compared(code, np.array([x]), "sos", 2) == (2, 2)
    assert compared(code, np.array([with_phases]), "sos", 2) == (1, 1)
    assert compared(code, np.array([x + z]), "sos", 2) == (0, 0)


@pytest.mark.parametrize(
    "options",
    [
        "rounding='independent'",
        "rounding='threshold'",
        "solver='clarabel'",
        "degree=3",
        "degree=4",
        "outer=matching",
    ],
)
def test_every_setting_finds_both_cosets(options):
    assert compared(built(SMALL), halves(SMALL, "X")[:2], f"sos(repetitions=200, {options})", 2) == (4, 4)


@pytest.mark.parametrize(
    ("spec", "radius"),
    [
        (FIELD, 2),
        ("ael(reed_solomon(3, 3, 1), reed_solomon(3, 3, 1), complete(3))", 1),
        (f"ael(fold(toric(3), 2), {FOUR}, random_regular(18, 2))", 1),
    ],
)
def test_other_fields_and_reduced_alphabets(spec, radius):
    code, random = built(spec), np.random.default_rng(0)
    errors = np.zeros((3, 2, code.n, code.symbol_size), int)
    for error in errors:
        error[:, random.permutation(code.n)[:radius]] = random.integers(code.q, size=error[:, :radius].shape)
    found, total = compared(code, errors.reshape(3, -1), f"sos({radius})", radius)
    assert found == total >= 3


def test_erased_symbols_weigh_nothing():
    code, error = built(SMALL), halves(SMALL, "X")[:1]
    erased = np.zeros(code.n, bool)
    erased[np.flatnonzero(error)[0] // 7] = True
    assert compared(code, error, "sos(1)", 1) == (0, 0)
    assert compared(code, error, "sos(1)", 1, erased) == (1, 1)


@pytest.mark.parametrize(
    ("spec", "radius", "options"),
    [(INSTANCE, 3, ""), (WEAK_INNER, 2, ""), (SMALL, 2, "solver='clarabel'"), (SMALL, 2, "degree=4")],
)
def test_the_solvers_output_covers_every_word_within_the_radius(spec, radius, options):
    """Lemma 7.4: <E chi, chi(h)> >= |E chi|^2 >= (1 - radius / n)^2. The first holds only at the optimum."""
    code = built(spec)
    error = halves(spec, "X", radius)[0]
    pseudocodeword, words = solved(spec, radius, f"sos({options})"), words_within(code, error, radius)
    events = pseudocodeword.relaxation.events
    chances, symbols = pseudocodeword.marginals()[events.is_right], events.vertices[events.is_right] - code.n
    values = events.words[events.is_right].reshape(len(symbols), code.n, -1)[np.arange(len(symbols)), symbols]
    embedded = (words.reshape(len(words), code.n, -1)[:, symbols] == values).all(axis=2)
    assert len(words) >= 2
    assert (embedded.sum(axis=1) == code.n).all()  # No value of any word was pruned.
    agreement, norm = chances @ ~values.any(axis=1) / code.n, chances @ chances / code.n
    assert agreement >= 1 - radius / code.n - 1e-3
    assert (embedded @ chances / code.n).min() >= norm - 1e-3
    assert norm >= (1 - radius / code.n) ** 2
    # A single word is feasible too, but need not cover the others.
    assert (embedded.astype(int) @ embedded.T / code.n).min() < norm - 1e-2


def test_the_whole_moment_matrix_is_positive_semidefinite():
    pseudocodeword = solved(INSTANCE, 3, "sos()")
    relaxation, moments = pseudocodeword.relaxation, np.append(pseudocodeword.moments, 0)
    rows = [(), *((event,) for event in relaxation.open)]
    matrix = moments[[[relaxation.index.get(tuple(sorted({*a, *b})), -1) for a in rows] for b in rows]]
    values = np.linalg.eigvalsh(matrix)
    assert len(rows) > len(relaxation.rows) > 10
    assert values[0] > -1e-2
    assert values[-2] > 0.1


def test_conditioning_finds_cosets_that_the_marginals_alone_miss():
    code = built(FIELD)
    syndromes, sizes = code.syndrome(halves(FIELD, "Z")), []
    for conditionings in (1, 0):
        lists = qc.decoder("sos(rounding='independent', repetitions=10)")._lists(code)
        lists.conditionings = conditionings
        sizes.append(len(lists.decode(syndromes)[0]))
    total = sum(len(qc.list_decode(code, each, "list(2, 'exhaustive')").errors) for each in syndromes)
    assert sizes[0] >= 0.9 * total > sizes[1]


def test_one_repetition_finds_less_than_many():
    found, total = compared(built(SMALL), halves(SMALL, "X"), "sos(repetitions=1, rounding='independent')", 2)
    assert 0 < found <= total / 2


def test_a_repeated_syndrome_is_solved_once(monkeypatch):
    code, calls, solve = built(SMALL), [], cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda *args, **kw: calls.append(solve(*args, **kw)))
    syndromes = code.syndrome(halves(SMALL, "X")[[0, 0, 0]])
    errors = pickle.loads(pickle.dumps(qc.decoder("sos"))).corrector(code)(syndromes, None)
    assert np.array_equal(code.syndrome(errors), syndromes)
    assert len(calls) == 1


@pytest.mark.usefixtures("no_workers")
def test_a_study_counts_the_lists(tmp_path):
    study = qc.Study(codes=SMALL, noise="adversary(2)", basis="Z", decoders="sos", max_shots=40)
    [stats] = qc.run(study, out=tmp_path, workers=1)
    assert stats.custom_counts["list_size_2"] == stats.custom_counts["list_held_error"] == stats.shots == 40


@pytest.mark.parametrize(
    ("spec", "decoder", "message"),
    [
        ("steane", "sos", "made by ael from two CSS codes"),
        ("ael(five_qubit, five_qubit)", "sos", "made by ael from two CSS codes"),
        ("ael(toric(13), steane)", "sos", "2,366 qudits, past the limit of 2,048"),
        (
            "ael(reed_solomon(16, 9, 1), reed_solomon(16, 9, 1))",
            "sos",
            r"2\^20 words, past the limit of 65,536",
        ),
        (FIELD, "sos(5)", r"needs [\d,]+ local values, past the limit of 4,000"),
        (
            WEAK_INNER,
            "sos(3, solver='clarabel')",
            r"needs \d+ rows in its moment matrix, past the limit of 70",
        ),
        (INSTANCE, "sos(degree=4)", r"needs [\d,]+ moments or more, past the limit of 60,000"),
        (SMALL, "sos(degree=1)", "from 2 to 8"),
    ],
)
def test_refuses_before_any_program_is_built(monkeypatch, spec, decoder, message):
    monkeypatch.delattr(cvxpy, "Variable")
    code = built(spec)
    error = np.eye(1, 2 * code.num_qudits, dtype=int)[0]
    with pytest.raises(qc.InputError, match=message):
        qc.list_decode(code, code.syndrome(error), decoder)


@pytest.mark.parametrize("solver", ["scs", "clarabel"])
def test_a_solver_that_does_not_converge_is_reported(solver):
    code = built(SMALL)
    with pytest.raises(qc.RunError, match=f"{solver} did not converge in 2 iterations"):
        qc.list_decode(code, code.syndrome(halves(SMALL, "X")[0]), f"sos(solver='{solver}', iterations=2)")


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    with pytest.raises(qc.InputError, match=r"cvxpy.*\.\[sos\]"):
        qc.decoder("sos")
    assert "sos" not in qc.sinter_decoders()


def test_cvxpy_is_imported_only_to_solve():
    script = "import sys, qsim_codes; qsim_codes.decoder('sos'); print('cvxpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
