import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.approximate_codes._blockwise import BlockTests
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.decoders.syndrome.concatenated._keyed import outer_decoder
from qsim_codes.experiments._readout import readout_of
from qsim_codes.list_decoding._ael import Spread
from qsim_codes.noise_models._symbols import Errors
from qsim_codes.studies._plan import plan
from tests.approximate_codes.test_keyed_codes import SMALL, failures

TINY = "keyed_ael(reed_solomon(16, 8, 2), reed_solomon(8, 7, 3), 4, random_regular(8, 7), radius=1)"


def seventeen(key_digits=20, **options):
    """On the complete graph, so that an adversary on 5 symbols gives every block a list of two."""
    m = 120 // key_digits - 1
    outer = qc.folded_reed_solomon(
        1024, 17 * m * key_digits // 10, 9 * m * key_digits // 10, m * key_digits // 10
    )
    return qc.keyed_ael(outer, SMALL, key_digits, qc.complete(17), **options)


def test_a_shot_is_what_the_stabilizer_code_of_its_key_measures():
    code, random = qc.code(TINY), np.random.default_rng(0)
    readout, errors = readout_of(code, "XZ", False), random.integers(2, size=(4, 2 * code.num_qudits))
    detectors, flips = readout.shots(Errors(errors), random)
    shown, flipped = (
        gf2.unpack_bytes(detectors, readout.num_detectors),
        gf2.unpack_bytes(flips, readout.num_observables),
    )
    for error, syndrome, logicals in zip(errors, shown, flipped, strict=True):
        key = syndrome[-code.key_digits :]
        fixed = code.with_key(sum(int(bit) << place for place, bit in enumerate(key)))
        operators = np.vstack([fixed.logical_x.toarray(), fixed.logical_z.toarray()])
        assert np.array_equal(fixed.syndrome(error), syndrome[: -len(key)])
        assert np.array_equal([*qc.inner_product(operators, [error], "symplectic")[:, 0], *key], logicals)


@pytest.mark.parametrize("shared", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_it_survives_more_than_an_exact_code_can(shared):
    code = seventeen(shared=shared)
    assert (code.radius, code.exact_limit, code.share_bits > 0) == (5, 4, shared)
    assert code.failure_bound <= 2**-30
    assert [failures(code, f"adversary({w})", "auto", shots=8) for w in (5, 6)] == [0, 8]
    assert failures(code, "burst(5)", "ael", shots=8, basis="XZ") == 0


def test_with_one_bit_keys_half_the_blocks_are_erased():
    """Each block is erased with probability 1/2, and the outer code makes good at most 4 of 17."""
    outer = qc.folded_reed_solomon(2**17, 119, 63, 7)
    code = qc.keyed_ael(outer, SMALL, 1, qc.complete(17), radius=5)
    assert code.failure_bound == 1
    assert failures(code, "adversary(5)", "ael", shots=20) >= 17


def test_an_ldpc_outer_code_survives_more_than_an_exact_code_can():
    code = qc.keyed_ael("ael_ldpc(0.1, 17)", SMALL, 32, qc.complete(17))
    assert (code.radius, code.exact_limit) == (5, 4)
    assert code.failure_bound <= 2**-30
    assert [failures(code, f"adversary({w})", "auto", shots=4) for w in (5, 6)] == [0, 4]


def test_the_default_outer_decoder_has_the_reach_that_the_bound_assumes():
    """The outer code has distance 5 and no algebra."""
    outer, random = qc.surface(5), np.random.default_rng(0)
    correct = outer_decoder(BlockTests(PurityTest(2, 2, 1), outer, 0, 2), None)
    for wrong, lost in ((2, 0), (1, 2), (0, 4)):
        ranks = random.random((60, 25)).argsort(axis=1)
        errors = random.integers(2, size=(60, 50)) * np.tile(ranks < wrong + lost, 2)
        found = correct(outer.syndrome(errors), ranks < lost)
        assert all(map(outer.equivalent, found, errors))


@pytest.mark.parametrize("given", [None, "bp_osd"])
def test_past_that_reach_belief_propagation_is_told_of_the_erased_blocks(given):
    """A quarter of the blocks are erased, and one more is wrong."""
    outer, random = qc.toric(8), np.random.default_rng(0)
    correct = outer_decoder(BlockTests(PurityTest(2, 2, 1), outer, 0, 0), given and qc.decoder(given))
    ranks = random.random((20, 128)).argsort(axis=1)
    errors = random.integers(2, size=(20, 256)) * np.tile(ranks <= 32, 2)
    assert all(map(outer.equivalent, correct(outer.syndrome(errors), ranks < 32), errors))


@pytest.mark.parametrize(("n", "degree"), [(9, 3), (10, 5), (8, 7)])
def test_no_set_of_symbols_overloads_more_blocks_than_the_bound(n, degree):
    graph = qc.random_regular(n, degree)
    for struck, tolerated in itertools.product(range(1, 5), range(degree)):
        sets = itertools.combinations(range(n), struck)
        worst = max((np.isin(graph.neighbours, chosen).sum(axis=1) > tolerated).sum() for chosen in sets)
        assert worst <= Spread(graph, n).spoiled(struck, tolerated + 1)


@pytest.mark.slow
def test_an_instance_by_name_has_its_rate_and_bound():
    code = qc.ael_approximate(0.02, 17)
    assert code.n == 17
    assert code.rate >= 0.02
    assert code.radius > code.exact_limit
    assert code.failure_bound <= 2**-30


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: qc.keyed_ael("reed_solomon(8, 7, 1)", "reed_solomon(8, 7, 3)", 4),
            "is 3 qubits, but .* holds 4",
        ),
        (lambda: seventeen(radius=18), "at most the 17"),
        (lambda: qc.ael_approximate(0.999, 9), "highest rate"),
        (lambda: plan(qc.Study(codes=TINY, p=0.1, decoders="list")), "Use ael"),
        (lambda: plan(qc.Study(codes=TINY, p=0.1, decoders="unique")), "Use ael"),
    ],
)
def test_parts_that_do_not_fit_are_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()
