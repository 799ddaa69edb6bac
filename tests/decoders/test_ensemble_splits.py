import numpy as np
import pytest
import stim

import qsim_codes as qc
from tests.decoders.support import failed, sample


@pytest.mark.parametrize("effort", [1, 2])
@pytest.mark.parametrize("seed", [4, 6, 13])
def test_a_correction_explains_its_syndrome_where_columns_lie_in_both_sectors(seed, effort):
    random = np.random.default_rng(seed)
    rows = random.integers(2, 14)
    columns = random.integers(rows, 3 * rows)
    checks = (random.random((rows, columns)) < random.uniform(1.5, 3) / rows).astype(np.uint8)
    priors = random.uniform(0.01, 0.1, columns)
    syndromes = (random.random((200, columns)) < np.maximum(priors, 0.05)) @ checks.T % 2
    corrections = qc.matrix_decoder(checks, priors, f"ensemble(effort={effort})").decode(syndromes)
    assert np.array_equal(corrections @ checks.T % 2, syndromes)


@pytest.mark.parametrize("effort", [1, 2])
def test_fails_as_seldom_as_matching_where_every_detector_fires_alone(effort):
    """Without tags the sectors of distance 3 are not found, and trusting the split doubles the failures."""
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=3,
        rounds=3,
        after_clifford_depolarization=0.006,
        before_measure_flip_probability=0.006,
    )
    shots = sample(circuit, 8000, True)
    ours, theirs = (failed(spec, *shots).sum() for spec in (f"ensemble(effort={effort})", "matching"))
    assert 60 < theirs < 120
    assert ours < 1.15 * theirs
