import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.algebra.fields._field import field
from tests.codes.words import times


@pytest.mark.parametrize(
    ("q", "points"),
    [
        (2, [2, 0, 1]),
        (3, [0, 3, 1, 2]),
        (4, [1, 4, 2, 3, 0]),
        (4, [0, 1, 2, 3]),
        (5, [4, 5, 0, 2, 1]),
        (9, [5, 0, 9]),
    ],
)
def test_every_word_with_every_erasure_decodes_as_a_search_does(q, points):
    over, n = field(q), len(points)
    multipliers = np.random.default_rng(q).integers(1, q, n)
    vectors = np.array(list(itertools.product(range(q), repeat=n)))
    for redundancy in range(n + 1):
        code = Alternant(over, points, multipliers, redundancy)
        syndromes = times(q, vectors, code.checks().T) @ q ** np.arange(redundancy)
        for erased in map(np.array, itertools.product([False, True], repeat=n)):
            near = 2 * np.count_nonzero(vectors[:, ~erased], axis=1) + erased.sum() <= redundancy
            table, known = np.zeros((q**redundancy, n), int), np.zeros(q**redundancy, bool)
            table[syndromes[near]], known[syndromes[near]] = vectors[near], True
            errors, ok = code.errors(vectors, np.broadcast_to(erased, vectors.shape))
            assert np.array_equal(ok, known[syndromes])
            assert np.array_equal(errors, table[syndromes])


@pytest.mark.parametrize(
    "spec",
    [
        "generalized_reed_solomon(256, 257, 190)",
        "generalized_reed_solomon(65536, 70, 30)",
        "generalized_reed_solomon(131072, 20, 9)",
        "generalized_reed_solomon(101, 102, 41)",
        "generalized_reed_solomon(81, 82, 50)",
        "dual(generalized_reed_solomon(25, 26, 11), hermitian)",
        "bch(255, 21)",
        "bch(80, 11, 3, first=5)",
        "dual(bch(63, 5, 4), hermitian)",
        "constacyclic(26, -1, 25, zeros=[23, 25, 27, 21])",
    ],
)
def test_errors_and_erasures_up_to_the_limit_are_found_on_any_word(spec):
    code, random, shots = qc.classical_code(spec), np.random.default_rng(1), 40
    known, own = code.alternant, field(code.q)
    sent = times(code.q, random.integers(code.q, size=(shots, code.k)), code.generator)
    order = random.permuted(np.tile(np.arange(code.n), (shots, 1)), axis=1)
    for erasures in (random.integers(known.redundancy + 1, size=(shots, 1)), 0):
        erased, hit = order < erasures, order < erasures + (known.redundancy - erasures) // 2
        noise = random.integers(1 - erased, code.q) * hit
        errors, ok = known.errors(
            known.field.embed(own.add(sent, noise), own), erased if erased.any() else None
        )
        assert ok.all()
        assert np.array_equal(known.field.restrict(errors, own), noise)


@pytest.mark.parametrize(
    ("words", "erased", "message"),
    [
        ([[0, 1]], None, "shape"),
        ([[0, 1, 4]], None, "0 to 3"),
        ([[0, 1, -1]], None, "0 to 3"),
        ([[0, 1, 2]], [[True]], "erased"),
    ],
)
def test_words_of_another_code_are_refused(words, erased, message):
    with pytest.raises(qc.InputError, match=message):
        Alternant(field(4), [1, 2, 3], [1, 1, 1], 2).errors(words, erased)
