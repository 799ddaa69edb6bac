import collections
import itertools

import numpy as np
import pytest

import qsim_codes as qc
from tests.decoders.support import all_syndromes, compile_for, distribution, memory, predict, sample


@pytest.mark.parametrize("heralds", [0, 2])
@pytest.mark.parametrize("seed", range(25))
def test_picks_the_likeliest_class_of_a_random_model(seed, heralds):
    rng = np.random.default_rng(seed)
    checks, observables = int(rng.integers(1, 6)), int(rng.integers(1, 4))
    detectors = checks + heralds
    names = [f"D{i}" for i in range(detectors)] + [f"L{i}" for i in range(observables)]

    def mask():
        return int(rng.integers(1 << checks)) | int(rng.integers(1 << observables)) << detectors

    dice = [[(rng.uniform(0, 1), mask())] for _ in range(rng.integers(1, 8))]
    dice += [[(rng.uniform(0, 0.33), mask() | 1 << checks + h) for _ in range(3)] for h in range(heralds)]
    lines = [
        f"error({p}) " + " ".join(name for bit, name in enumerate(names) if face >> bit & 1)
        for p, face in itertools.chain(*dice)
    ]
    lines += [f"detector{'[herald]' * (i >= checks)} D{i}" for i in range(detectors)]
    syndromes = all_syndromes(detectors)
    answers = predict("lookup", "\n".join([*lines, f"logical_observable {names[-1]}"]), syndromes)

    chances = distribution(dice)
    for bits in np.hstack([syndromes, answers]):
        chosen = int(bits @ (1 << np.arange(len(bits))))
        best = max(
            chances[chosen % (1 << detectors) | flips << detectors] for flips in range(1 << observables)
        )
        assert chances[chosen] == pytest.approx(best, rel=1e-9, abs=0)


def test_sums_over_a_class_rather_than_taking_the_likeliest_error():
    paths = "".join(f"error(0.25) D0 D{i} L0\nerror(0.25) D{i}\n" for i in (1, 2, 3))
    # The odds are 3/17 for the lone error, and 1/9 for each of three paths.
    assert predict("lookup", paths + "error(0.15) D0", [[1, 0, 0, 0]]).tolist() == [[1]]


def test_steane_code_fails_on_the_known_numbers_of_bit_flip_patterns():
    code, errors = qc.steane(), all_syndromes(7)
    dem = qc.circuit(code, "bit_flip", 0.01, "Z").detector_error_model()
    syndromes = errors @ code.stabilizers.toarray()[:, 7:].T % 2
    flips = errors @ code.logical_z.toarray()[:, 7:].T % 2
    wrong = (predict("lookup", dem, syndromes) != flips).any(axis=1)
    assert collections.Counter(errors[wrong].sum(axis=1).tolist()) == {2: 21, 3: 7, 4: 28, 6: 7, 7: 1}


def test_takes_26_bits_and_refuses_27():
    def chain(bits):
        return "\n".join(["error(0.1) L0", *(f"error(0.1) D{i} L0" for i in range(bits - 1))])

    compile_for("lookup", chain(26))
    with pytest.raises(qc.InputError, match=r"27 independent.*26 bits.*bp_osd"):
        compile_for("lookup", chain(27))


def test_refuses_too_many_passes_over_the_table():
    triples = itertools.combinations(range(26), 3)
    with pytest.raises(qc.InputError, match="2,600 mechanisms"):
        compile_for("lookup", "\n".join(f"error(0.01) D{a} D{b} D{c}" for a, b, c in triples))


def test_refuses_a_large_model_without_dense_algebra(monkeypatch):
    monkeypatch.setattr("qsim_codes.algebra._gf2.MAX_PACKED_BYTES", 1000)
    with pytest.raises(qc.InputError, match=r"lookup needs.*bp_osd"):
        compile_for("lookup", sample(memory(distance=5), 1)[0])


def test_redundant_detectors_do_not_count_toward_the_limit():
    dem = "error(0.1) L0 " + " ".join(f"D{i}" for i in range(100))
    assert predict("lookup", dem, [[0] * 100, [1] * 100]).tolist() == [[0], [1]]
