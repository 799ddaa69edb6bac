import numpy as np
import pytest

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.dem.bp._solvers import rows


def flipped(kernel, checks, syndromes):
    graph, flips = (rows(gf2.mod2(checks)), rows(gf2.mod2(checks.T))), []
    for part in np.split(syndromes, range(64, len(syndromes), 64)):
        words, found = (
            kernels.slice_bits(gf2.pack_bytes(part))[: len(checks)],
            np.zeros(checks.shape[1], np.uint64),
        )
        getattr(kernels, kernel)(*graph, words, found, len(part))
        flips.append(gf2.unpack_bytes(kernels.unslice_bits(found, len(part)), checks.shape[1]))
    return (syndromes + np.vstack(flips) @ checks.T) % 2, np.vstack(flips)


@pytest.mark.parametrize("kernel", ["flip_sequentially", "flip_in_parallel"])
def test_flipping_ends_where_no_flip_helps(kernel):
    random = np.random.default_rng(0)
    checks, syndromes = (random.random((40, 90)) < 0.12).astype(int), random.integers(2, size=(200, 40))
    left, _ = flipped(kernel, checks, syndromes)
    assert ((2 * left.astype(int) - 1) @ checks <= 0).all()
    assert (left.sum(axis=1) < syndromes.sum(axis=1)).all()


def test_sequential_flipping_is_the_greedy_rule_wherever_that_has_no_tie():
    random = np.random.default_rng(1)
    checks = (random.random((60, 25)) < random.uniform(0.1, 0.6, 25)).astype(int)
    syndromes, compared = random.integers(2, size=(300, 60)), 0
    for syndrome, found in zip(syndromes, flipped("flip_sequentially", checks, syndromes)[1], strict=True):
        flips, tied = np.zeros(25, int), False
        while (gains := (2 * ((syndrome + checks @ flips) % 2) - 1) @ checks).max() > 0:
            tied |= (gains == gains.max()).sum() > 1
            flips[gains.argmax()] ^= 1
        if not tied:
            compared += 1
            assert np.array_equal(found, flips)
    assert compared > 50
