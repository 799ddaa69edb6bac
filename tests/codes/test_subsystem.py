"""Subsystem codes against lists of every operator, and against qldpc."""

import inspect
import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.families._named import CodeName
from qsim_codes.families._registry import families
from qsim_codes.families._subsystem import bacon_shor, gauge_fixed, subsystem, subsystem_surface
from tests.codes import gauge_examples as examples
from tests.codes.gauge_examples import Enumerated, forms, weights


def as_set(rows):
    return set(map(tuple, rows.tolist()))


@pytest.mark.parametrize("css", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_a_random_gauge_group_matches_the_list_of_every_operator(seed, css):
    rows = examples.random_rows(seed, 6, 5 + seed % 2, css)
    code, listed = SubsystemCode(rows), Enumerated(rows)
    assert as_set(Enumerated(code.stabilizers.toarray()).gauge) == as_set(listed.centre)
    assert 4**code.num_gauge_qubits * len(listed.centre) == len(listed.gauge)
    assert 4**code.k * len(listed.gauge) == len(listed.normalizer)
    x = np.vstack([code.logical_x.toarray(), code.gauge_x.toarray()])
    z = np.vstack([code.logical_z.toarray(), code.gauge_z.toarray()])
    assert (forms(x, z) == np.eye(len(x))).all()
    assert not (forms(x, x) | forms(z, z)).any()
    assert as_set(code.operators.logical_rows.toarray()) <= as_set(listed.bare)
    assert as_set(np.vstack([x[code.k :], z[code.k :]])) <= as_set(listed.gauge)

    d = weights(listed.dressed).min()
    assert code.distance(workers=1).upper == d
    assert code.bare_distance(workers=1).upper == weights(listed.bare).min()
    lightest = qc.minimum_weight_operators(code, "XZ", workers=1).rows.toarray()
    assert as_set(lightest) == as_set(listed.dressed[weights(listed.dressed) == d])
    counts = [np.bincount(weights(each), minlength=7).tolist() for each in (listed.gauge, listed.normalizer)]
    assert list(qc.weight_enumerators(code)) == counts
    assert qc.is_pure(code) == (weights(listed.gauge)[1:].min() >= d)
    for pauli in "XZ":
        assert gauge_fixed(code, pauli).k == code.k
        assert gauge_fixed(code, pauli).distance(workers=1).upper >= d


@pytest.mark.parametrize(
    ("code", "parameters"),
    [
        ("bacon_shor(2)", (4, 1, 1, 2, 2)),
        ("bacon_shor(5)", (25, 1, 16, 5, 5)),
        ("bacon_shor(3, d_z=5)", (15, 1, 8, 3, 5)),
        ("subsystem_surface(3)", (21, 1, 4, 3, 3)),
        ("subsystem_surface(6)", (96, 1, 25, 6, 6)),
    ],
)
def test_the_families_have_their_parameters(code, parameters):
    code = qc.code(code)
    distances = [code.distance(pauli, theorems=False, workers=1).upper for pauli in "XZ"]
    assert (code.n, code.k, code.num_gauge_qubits, *distances) == parameters
    assert code.known_distance == min(distances)


def test_the_dressed_distance_is_below_the_bare_one_and_folds():
    code = subsystem_surface(3)
    assert code.bare_distance(workers=1).upper == 5
    assert code.classify(code.distance(workers=1).witness) == "dressed"
    for bare, dressed in ((code.logical_x, code.dressed_logical_x), (code.logical_z, code.dressed_logical_z)):
        assert code.equivalent(bare, dressed)
        assert dressed.nnz < 5 <= bare.nnz
    rows = qc.fold(bacon_shor(3), 3)  # One X in each column is logical, and one Z in each row.
    assert [rows.distance(pauli, workers=1).upper for pauli in "XZ"] == [1, 3]


def test_operators_are_classified_and_gauge_errors_are_no_errors():
    code = bacon_shor(3)
    kinds = {
        "XIIIIIIII": "detectable",
        "XXXXXXIII": "stabilizer",
        "XIIXIIIII": "gauge",
        "XXXIIIIII": "bare",
        "IXXXIIIII": "dressed",
    }
    assert {operator: code.classify(operator) for operator in kinds} == kinds
    assert code.equivalent("XIIIIIIII", "IIIXIIIII")
    assert not code.equivalent("XIIIIIIII", "IXXIIIIII")
    assert qc.minimum_weight_operators(code, "X", workers=1).count == 3**3


def test_symmetries_keep_the_gauge_generators_and_not_only_the_stabilizers():
    assert qc.automorphisms(subsystem("XXII", "IIXX", "ZIZI", "IZIZ")).order == 4
    assert qc.automorphisms(qc.code(["XXXX", "ZZZZ"])).order == 24


def test_stabilizers_that_are_css_do_not_make_the_code_css():
    code = subsystem("IXX", "YII", "ZII")
    assert set(code.check_types) <= {"X", "Z"}
    assert not code.is_css


def test_a_fixed_gauge_makes_bacon_shor_the_shor_code():
    fixed = gauge_fixed("bacon_shor(3)")
    assert as_set(fixed.stabilizers.toarray()) == as_set(qc.shor().stabilizers.toarray())


RING = [(at, (at + 1) % 6) for at in range(6)]


@pytest.mark.parametrize(
    ("build", "weight", "factors"),
    [
        (lambda: bacon_shor(7), 14, 7),
        (lambda: subsystem_surface(5), 6, 2),
        (lambda: examples.bacon_shor_with(6, RING), 12, 6),
        (lambda: examples.bacon_shor_with(5, list(itertools.combinations(range(5), 2))), 10, 5),
        (lambda: examples.bacon_shor_with(6, [(0, at) for at in range(1, 6)]), 12, 12),
    ],
    ids=["bacon_shor", "surface", "ring", "all pairs", "star"],
)
def test_shuffled_generators_give_stabilizers_that_form_a_matching_graph(build, weight, factors):
    code = examples.shuffled(build())
    assert code.stabilizers.sum(axis=0).max() == 2
    assert code.stabilizers.sum(axis=1).max() == weight
    assert code.stabilizer_factors.sum(axis=1).max() == factors


def test_a_stabilizer_among_the_generators_is_still_made_of_light_ones():
    rows = np.vstack([bacon_shor(4).stabilizers.toarray(), bacon_shor(4).gauge_generators.toarray()])
    assert SubsystemCode(rows).stabilizer_factors.sum(axis=1).tolist() == [4] * 6


def test_bombins_code_has_two_logical_qubits_and_two_stabilizers_on_each_face():
    code = examples.shuffled(examples.bombin())
    assert (code.n, code.k, code.num_gauge_qubits) == (54, 2, 36)
    assert set(weights(code.stabilizers.toarray())) == {6, 18}


ENCODED = {
    "css": lambda: subsystem_surface(2),
    "signs": lambda: subsystem("-XXXX", "-ZZZZ", "XXII", "-ZIZI"),
    "not css": lambda: SubsystemCode(examples.random_rows(1, 6, 5, css=False)),
}


@pytest.mark.parametrize("name", ENCODED)
@pytest.mark.parametrize("pauli", "XZ")
def test_the_encoder_gives_the_stabilizers_and_the_bare_logical_operators(name, pauli):
    code, state = ENCODED[name](), stim.TableauSimulator()
    encoder = qc.encoder(code)
    state.h(*encoder.plus_qubits, *encoder.message_qubits * (pauli == "X"))
    state.do(encoder.circuit)

    def values(rows):
        operators = (np.split(row.astype(bool), 2) for row in rows.toarray())
        return [
            state.peek_observable_expectation(stim.PauliString.from_numpy(xs=x, zs=z)) for x, z in operators
        ]

    assert (
        values(code.stabilizers)
        == code.signs.tolist()
        == ([-1, -1] if name == "signs" else [1] * len(code.signs))
    )
    assert values(code.logical_x if pauli == "X" else code.logical_z) == [1] * code.k


def test_lists_of_errors_are_distinct_up_to_gauge():
    code = bacon_shor(3)
    found = qc.list_decode(code, code.syndrome("XIIIIIIII"), "list(radius=2)")
    assert found.weights.tolist() == [1, 2]
    assert code.equivalent(found.errors[1], "IXXIIIIII")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.code(["XXII", "ZIZI"]), r"gauge generators.*subsystem\("),
        (lambda: qc.CSSCode([[1, 1, 0]], [[0, 1, 1]]), r"gauge generators.*subsystem\("),
        (lambda: subsystem(), "takes gauge generators"),
        (lambda: subsystem(qc.steane()), "takes gauge generators"),
        (lambda: subsystem("XX", "ZZZ"), "has 3 qubits"),
        (lambda: subsystem("XX", layout="css"), "layout does not apply"),
        (lambda: subsystem([[1, 1, 0]], [[1, 1]], transpose=False), "1 by 3 and 1 by 2"),
        (lambda: subsystem("ZZI", "-ZZI", "XXX"), "checks 0, 1 .* is -I"),
        (lambda: subsystem("X", "Z").distance(), "no logical qubit"),
        (lambda: SubsystemCode([[1, 0, 1]]), "1 by 3"),
        (lambda: SubsystemCode([[1, 0]], signs=[1, 1]), "each of the 1 gauge generators"),
        (lambda: gauge_fixed("steane"), "needs a subsystem code"),
        (lambda: qc.knill_laflamme("bacon_shor(2)"), "no subsystem code"),
        (lambda: qc.run(qc.Study(codes="bacon_shor(2)", experiment="exact", p=0.1)), "no subsystem code"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()


@pytest.mark.slow
def test_the_dressed_distance_is_qldpcs():
    codes = pytest.importorskip("qldpc.codes")
    hamming, three, four = (
        each.checks.toarray()
        for each in map(qc.classical_code, ["hamming(3)", "repetition(3)", "repetition(4)"])
    )
    products = [
        codes.CSSCode(np.kron(a, np.eye(b.shape[1], dtype=int)), np.kron(np.eye(a.shape[1], dtype=int), b))
        for a, b in ((three, four), (hamming, three), (hamming, hamming))
    ]
    others = [subsystem_surface(3).gauge_generators.toarray(), examples.random_rows(3, 9, 10, css=False)]
    for theirs in [*products, *map(codes.QuditCode, others)]:
        for ours in (qc.code(theirs), subsystem(theirs)):
            assert (ours.n, ours.k, ours.num_gauge_qubits) == (
                len(theirs),
                theirs.dimension,
                theirs.gauge_dimension,
            )
            assert ours.distance(workers=1).upper == theirs.get_distance()
    with pytest.raises(qc.InputError, match="qubits only"):
        qc.code(codes.CSSCode([[1, 1, 0]], [[0, 1, 1]], field=3))


def test_every_construction_that_would_lose_the_gauge_group_refuses():
    refusing = set()
    for name in families.names():
        parameters = inspect.signature(families.factory(name)).parameters
        required = [key for key, each in parameters.items() if each.default is each.empty]
        for key in (key for key in required if parameters[key].annotation is qc.StabilizerCode):
            others = {each: "steane" for each in required if each != key}
            with pytest.raises(qc.InputError, match=r"no subsystem code.*gauge_fixed"):
                families.factory(name)(**{key: "bacon_shor(3)"}, **others)
            refusing.add(name)
    assert refusing >= {
        "concatenate",
        "compose",
        "ael",
        "subcode",
        "lengthen",
        "puncture",
        "shorten",
        "private",
    }
    assert qc.code("concatenate(steane, gauge_fixed(bacon_shor(2)))").n == 28


def test_a_tag_rebuilds_a_subsystem_code_but_never_opens_its_file(tmp_path):
    for code in (bacon_shor(2, 3), subsystem("XXII", "IIXX", "ZIZI", "IZIZ"), qc.fold(bacon_shor(2), 2)):
        assert CodeName(code.name).is_self_contained
        assert qc.code(code.name).__content_digest__() == code.__content_digest__()
    qc.write_code("bacon_shor(2)", path := tmp_path / "gauge.txt")
    for text in (f'subsystem("{path.as_posix()}")', f'subsystem(file("{path.as_posix()}"))'):
        assert qc.code(text).k == 1
        for name in (text, f"unfold({text})"):
            with pytest.raises(qc.InputError, match="needs a file"):
                CodeName(name).find(2, 1)
