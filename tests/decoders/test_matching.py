import numpy as np
import pymatching
import pytest

import qsim_codes as qc
from tests.decoders.support import clearly_better, compile_for, failed, memory, predict, sample


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("task", ["surface_code:rotated_memory_x", "surface_code:unrotated_memory_z"])
def test_agrees_with_bare_pymatching(task, correlated):
    dem, detectors, _ = sample(memory(task, distance=5, p=0.008), 2000)
    bare = pymatching.Matching.from_detector_error_model(dem, enable_correlations=correlated)
    expected = bare.decode_batch(detectors, enable_correlations=correlated)
    assert failed(qc.matching(correlated), dem, detectors, expected).sum() <= 2  # Ties may break either way.


def test_fails_as_often_as_bare_pymatching_on_a_code_without_boundary():
    dem, detectors, observables = sample(qc.circuit("toric(d=5)", "bit_flip", 0.08), 5000)
    bare = pymatching.Matching.from_detector_error_model(dem).decode_batch(detectors)
    assert not clearly_better(
        (bare != observables).any(axis=1), failed("matching", dem, detectors, observables)
    )


def test_correlated_mode_helps_under_depolarizing_noise():
    shots = sample(qc.circuit("toric(d=6)", "depolarizing", 0.12, "XZ"), 4000)
    assert clearly_better(failed("matching(correlated=True)", *shots), failed("matching", *shots))


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("step", [1, -1])
def test_parallel_edges_take_the_observables_of_the_likeliest(correlated, step):
    lines = ["error(0.01) D0 D1 L0", "error(0.2) D0 D1 L1", "error(0.05) D0 D1"][::step]
    assert predict(qc.matching(correlated), "\n".join(lines), [[1, 1]]).tolist() == [[0, 1]]


@pytest.mark.parametrize("correlated", [False, True])
def test_a_part_without_detectors_does_not_outvote_likelier_errors(correlated):
    dem = "error(0.01) D0 ^ D1 ^ L0\nerror(0.1) D0\nerror(0.1) D1"
    assert predict(qc.matching(correlated), dem, [[1, 0], [0, 1]]).tolist() == [[0], [0]]


def test_matching_uses_the_parts_and_bp_the_whole_mechanism():
    dem = "error(0.3) D0 D1 L0 ^ D2 D3\nerror(0.01) D0 D1"
    assert predict("matching", dem, [[1, 1, 0, 0]]).tolist() == [[1]]
    assert predict("bp", dem, [[1, 1, 0, 0]]).tolist() == [[0]]


@pytest.mark.parametrize("dem", ["error(0.1) D0 D1 D2", "error(0.1) D0 D1 D2 ^ D3 L0"])
def test_refuses_a_hyperedge_by_name(dem):
    with pytest.raises(qc.InputError, match=r"flips 3: D0 D1 D2\. Use bp_osd"):
        compile_for("matching", dem)


def test_a_herald_points_to_the_edge():
    dem = "error(0.1) D0\nerror(0.001) D0 D1 L0\nerror(0.0001) D1\ndetector[herald] D1"
    assert predict("matching", dem, np.array([[1, 0], [1, 1], [0, 1]])).tolist() == [[0], [1], [0]]


def test_correlated_mode_refuses_heralds():
    with pytest.raises(qc.InputError, match="cannot use heralds"):
        compile_for("matching(correlated=True)", sample(qc.circuit("surface(d=3)", "erasure", 0.1), 1)[0])


@pytest.mark.parametrize("correlated", [False, True])
def test_a_likely_error_that_was_split_needlessly_is_one_edge(correlated):
    rest = "error(0.001) D0\nerror(0.001) D1\nerror(0.01) D1 D2\nerror(0.01) D2"
    dem = f"error(0.02) D0 L0\nerror(0.3) D0 ^ D1\n{rest}"
    # Alone, D0 is the error with L0. With D1, it is the likely error.
    assert predict(qc.matching(correlated), dem, [[1, 0, 0], [1, 1, 0]]).tolist() == [[1], [0]]


def test_parts_that_share_a_detector_are_one_edge():
    dem = "error(0.3) D0 D1 ^ D1 D2\nerror(0.01) D0 L0\nerror(0.01) D1\nerror(0.001) D2"
    assert predict("matching", dem, [[1, 1, 0], [1, 0, 1]]).tolist() == [[1], [0]]


def test_two_certain_heralded_errors_on_one_edge_cancel():
    edge = "error(0.1) D0 D1 ^ D2\nerror(0.1) D0 D1 ^ D3\ndetector[herald] D2\ndetector[herald] D3"
    dem = f"{edge}\nerror(0.001) D0 D1\nerror(0.1) D0 L0\nerror(0.1) D1"
    assert predict("matching", dem, [[1, 1, 1, 0], [1, 1, 1, 1]]).tolist() == [[0], [1]]
