"""The text parser against stim's instruction objects."""

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from tests.decoders.support import memory, sample

AWKWARD = r"""
error[a (0.3) D7 ^ L5 # \C](0.12345678901234567) D0 L1 ^ D10 D2
error(1e-30) D1 D1 D3
error(0) D4
error(1) L11
error(0.25)
detector[error(0.5) D1 \B\C\n é](1, -2.5) D1
logical_observable[logical=X] L2
repeat[outer] 2 {
    repeat 3 {
        error(0.01) D0 D1 ^ L0
        detector[check=Z](0) D2
        shift_detectors(1) 2
    }
    shift_detectors 1
}
"""
MODELS = {
    "empty": lambda: stim.DetectorErrorModel(),
    "awkward": lambda: stim.DetectorErrorModel(AWKWARD),
    "loops": lambda: sample(memory(rounds=12), 1)[0],
    "colour": lambda: sample(memory("color_code:memory_xyz"), 1, decompose=False)[0],
    "heralds": lambda: sample(qc.circuit("surface(d=3)", "erasure", 0.1, "XZ"), 1)[0],
}


def read_by_stim(dem):
    def column(target):
        return target.val + dem.num_detectors * target.is_logical_observable_id()

    tags, errors = [""] * (dem.num_detectors + dem.num_observables), []
    for line in dem.flattened():
        if line.type != "error":
            tags[column(line.targets_copy()[0])] = line.tag
    for line in dem.flattened():
        if line.type == "error" and line.args_copy()[0] > 0:
            groups = [[column(target) for target in group] for group in line.target_groups()]
            herald = next((c for group in groups for c in group if tags[c] == "herald"), NO_HERALD)
            parts = [sorted({c for c in group if group.count(c) % 2} - {herald}) for group in groups]
            errors.append((line.args_copy()[0], herald, [part for part in parts if part]))
    return tags, errors


@pytest.mark.parametrize("name", MODELS)
def test_reads_and_writes_what_stim_reads(name):
    dem = MODELS[name]()
    model = ErrorModel.from_dem(dem)
    rows = [np.flatnonzero(row).tolist() for row in model.parts.toarray()]
    parts = [[rows[i] for i in np.flatnonzero(model.owners == owner)] for owner in range(len(model.heralds))]
    assert (model.num_detectors, model.num_observables) == (dem.num_detectors, dem.num_observables)
    assert (model.tags, list(zip(model.probabilities, model.heralds, parts, strict=True))) == read_by_stim(
        dem
    )
    assert read_by_stim(model.to_dem()) == read_by_stim(dem)


def test_merging_adds_exclusive_errors_and_takes_the_parity_of_independent_ones():
    text = "error(0.1) D0\nerror(0.2) D0\nerror(0.1) D0 D1\nerror(0.2) D0 ^ D1\ndetector[herald] D1"
    merged = ErrorModel.from_dem(stim.DetectorErrorModel(text)).merged()
    assert merged.probabilities == pytest.approx([0.1 * 0.8 + 0.2 * 0.9, 0.3])


def test_refuses_an_error_with_two_heralds():
    dem = stim.DetectorErrorModel("error(0.1) D0 D1\ndetector[herald] D0\ndetector[herald] D1")
    with pytest.raises(qc.InputError, match="two detectors tagged as heralds"):
        ErrorModel.from_dem(dem)
