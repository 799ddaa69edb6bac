import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes import kernels
from qsim_codes.decoders.syndrome._qudit_bp import _graph
from qsim_codes.studies._plan import plan
from tests.codes.qudit_examples import additive, five_qudit
from tests.studies.in_process import sampled


def random_errors(code, p, shots):
    random = np.random.default_rng(1)
    hit = np.tile(np.repeat(random.random((shots, code.n)) < p, code.symbol_size, axis=1), 2)
    return random.integers(code.q, size=hit.shape) * hit


def failures(code, noise, p, decoders, shots):
    study = qc.Study(codes=code, noise=noise, p=p, basis="XZ", decoders=decoders, max_shots=shots, seed=1)
    return [stats.errors for stats in sampled(study)]


@pytest.mark.parametrize(
    "code",
    [
        lambda: qc.CSSCode([[1, 2, 1, 0]], [[0, 0, 0, 2]], q=3),
        lambda: qc.CSSCode([[1, 2, 3]], [], q=4),
        lambda: qc.CSSCode([], [[1, 3, 4]], q=5),
        lambda: qc.fold(qc.CSSCode([[1, 0, 2, 0]], [], q=3), 2),
    ],
)
def test_on_a_tree_the_beliefs_are_the_exact_marginals(code):
    code, (x, y, z) = code(), (0.05, 0.1, 0.15)
    errors = np.array(list(itertools.product(range(code.q), repeat=2 * code.n * code.symbol_size)))
    has_x, has_z = errors.reshape(len(errors), 2, code.n, -1).any(axis=3).transpose(1, 0, 2).astype(int)
    choices = code.q**code.symbol_size - 1
    chances = np.array([[1 - x - y - z, z / choices], [x / choices, y / choices**2]])[has_x, has_z].prod(
        axis=1
    )
    syndromes, owners = np.unique(code.syndrome(errors), axis=0, return_inverse=True)
    nonzero, zero = (
        np.array([np.bincount(owners.ravel(), chances * column) for column in kind.T]).T
        for kind in (errors > 0, errors == 0)
    )
    arguments = (syndromes.astype(np.int32), np.zeros((len(syndromes), code.n), bool))
    _, doubts = kernels.propagate_qudits(_graph(code, (x, y, z)), 40, 2**15 - 1, *arguments)
    # Each sum of two odds is a straight line that errs by up to 0.12, and a belief takes several.
    is_open = (zero > 0) & (nonzero > 0)
    assert doubts[is_open] / 32 == pytest.approx(np.log(zero[is_open] / nonzero[is_open]), abs=0.5)


@pytest.mark.parametrize(
    "code",
    [
        *(lambda q=q: qc.toric(4, q) for q in (2, 3, 4, 7, 9)),
        lambda: qc.toric(2, 127),
        lambda: qc.fold(qc.toric(4, 3), 4),
        lambda: five_qudit(3),
        lambda: additive(4),
    ],
)
def test_every_answer_explains_its_syndrome_whatever_the_batch(code):
    code = code()
    syndromes, correct = code.syndrome(random_errors(code, 0.3, 40)), qc.qudit_bp_osd(5).corrector(code)
    found = correct(syndromes, None)
    assert np.array_equal(code.syndrome(found), syndromes)
    assert np.array_equal(correct(syndromes[::-1], None)[::-1], found)


@pytest.mark.parametrize("q", [3, 5, 9])
def test_the_toric_code_of_distance_five_corrects_two_errors(q):
    study = qc.Study(codes=qc.toric(5, q), noise="weight(2)", basis="XZ", max_shots=300, seed=1)
    [stats] = sampled(study)
    assert stats.json_metadata["decoder_choice"].startswith("qudit_bp_osd")
    assert stats.errors == 0


def test_is_near_maximum_likelihood_on_a_small_code():
    ours, best = failures(qc.toric(3, 3), "bit_flip", 0.1, ["qudit_bp_osd", "lookup"], 4000)
    assert best > 500
    assert ours == pytest.approx(best, rel=0.12)


def test_is_maximum_likelihood_on_erasures():
    ours, best = failures(qc.toric(4, 3), "erasure", 0.4, ["qudit_bp_osd", "erasure"], 2000)
    assert best > 300
    assert ours == pytest.approx(best, rel=0.12)


def test_the_qutrit_toric_code_has_a_threshold():
    small, large = (failures(qc.toric(d, 3), "bit_flip", [0.09, 0.19], "auto", 400) for d in (4, 10))
    assert large[0] < small[0] / 2
    assert large[1] > small[1]


def test_auto_keeps_the_table_where_it_fits_and_leaves_dense_checks_alone():
    [task] = plan(qc.Study(codes=qc.toric(2, 3), p=0.1)).tasks
    assert task.json_metadata["decoder_choice"].startswith("lookup")
    with pytest.raises(qc.InputError, match="lookup needs a table"):
        plan(qc.Study(codes="random_css(40, 4, q=3)", p=0.1))


def test_a_large_field_is_refused():
    with pytest.raises(qc.InputError, match="at most 128 elements"):
        qc.qudit_bp_osd().corrector(qc.toric(2, 131))
