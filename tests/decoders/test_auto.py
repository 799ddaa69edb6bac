import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.sampling._choices import spec_of
from tests.decoders.support import memory, predict, sample


@pytest.mark.parametrize(
    ("circuit", "choice"),
    [
        (lambda: qc.circuit("steane", p=0.1, basis="XZ"), "lookup"),
        (lambda: qc.circuit("toric(6)", "bit_flip", 0.1), "matching(correlated=False)"),
        (lambda: qc.circuit("toric(6)", "depolarizing", 0.1), "matching(correlated=True)"),
        (lambda: memory(distance=5), "matching(correlated=True)"),
        (lambda: qc.circuit("toric(6)", "erasure", 0.3), "bp_osd"),
        # stim can split these errors into edges, but matching would then fail on a single one.
        (
            lambda: qc.circuit(
                qc.CSSCode([], np.kron(np.eye(8), qc.steane().hz.toarray())), "bit_flip", 0.05
            ),
            "ensemble",
        ),
        (lambda: qc.circuit("color(7)", p=0.1), "ensemble"),
        (lambda: qc.circuit("spielman(32)", p=0.05), 'error_reduction(method="bp"'),
    ],
)
def test_the_choice_follows_the_structure_and_is_what_decodes(circuit, choice):
    try:
        dem, detectors, _ = sample(circuit(), 300)
    except ValueError:
        dem, detectors, _ = sample(circuit(), 300, decompose=False)
    chosen = spec_of(qc.decoder("auto").compile_decoder_for_dem(dem=dem).choice)
    assert chosen.startswith(choice)
    assert np.array_equal(predict("auto", dem, detectors), predict(chosen, dem, detectors))
