import os
import subprocess
import sys

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.decoders.dem.bp._relay import RelaySettings, relay
from tests.decoders.support import clearly_better, failed, sample
from tests.kernels import reference
from tests.kernels.test_min_sum_and_osd import RandomModel
from tests.studies.rows import ROOT

OPTIONS = {
    "gamma0": 0.125,
    "first_iterations": 2,
    "legs": 5,
    "leg_iterations": 3,
    "gammas": (-0.25, 0.75),
    "scaling": 0.75,
}


@pytest.mark.parametrize("solutions", [1, 3])
def test_lanes_in_different_legs_match_the_reference_bit_for_bit(solutions):
    model = RandomModel(5, 20, 45, shots=80)
    legs = RelaySettings(**OPTIONS, solutions=solutions).as_legs(len(model.priors))
    uniform = np.outer(legs.multipliers.astype(int), legs.seeds) % 65536
    schedule = [(0.125, 2)] + [(-0.25 + row // 2 / 32768, 3) for row in uniform]
    expected = [
        reference.relay(model.checks, model.priors, s, schedule, solutions, 0.75, model.limit)
        for s in model.syndromes
    ]
    assert len({last_leg for _, last_leg in expected}) > 2
    assert np.array_equal(
        model.corrections(relay(**OPTIONS, solutions=solutions)), [error for error, _ in expected]
    )


def test_memory_strengths_fill_their_interval_and_differ_between_legs():
    legs = RelaySettings(**OPTIONS | {"legs": 40}, solutions=1).as_legs(5000)
    uniform = np.outer(legs.multipliers.astype(int), legs.seeds) % 65536 / 65536
    assert np.allclose(np.quantile(uniform, [0.1, 0.5, 0.9], axis=1).T, [0.1, 0.5, 0.9], atol=0.04)
    assert np.abs(np.corrcoef(uniform) - np.eye(40)).max() < 0.15


def test_ordered_statistics_explain_what_no_leg_does():
    model = RandomModel(6, 30, 60, shots=300)
    alone, backed = (
        model.corrections(
            qc.decoder(f"relay(first_iterations=1, legs=1, leg_iterations=1, osd_order={order})")
        )
        for order in (None, 0)
    )
    assert not np.array_equal(alone @ model.checks.T % 2, model.syndromes)
    assert np.array_equal(backed @ model.checks.T % 2, model.syndromes)


def test_later_legs_and_further_solutions_each_lower_the_failures():
    shots = sample(
        qc.circuit('bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")', "depolarizing", 0.08, "XZ"),
        10_000,
        decompose=False,
    )
    one_leg, first, best = (failed(spec, *shots) for spec in ("relay(legs=0)", "relay", "relay(solutions=5)"))
    assert clearly_better(first, one_leg)
    assert clearly_better(best, first)


@pytest.mark.slow
def test_a_generic_processor_predicts_the_same():
    script = (
        "import qsim_codes as qc; from tests.kernels.test_min_sum_and_osd import RandomModel;"
        "decoder = qc.decoder('relay(solutions=2, osd_order=3)');"
        "print(RandomModel(7, 30, 70, 200).corrections(decoder).tolist())"
    )
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, cwd=ROOT, capture_output=True, text=True, check=True
    )
    here = RandomModel(7, 30, 70, 200).corrections(qc.decoder("relay(solutions=2, osd_order=3)"))
    assert here.any()
    assert done.stdout.strip() == str(here.tolist())


@pytest.mark.parametrize("gammas", ["[0.5, 0.1]", "[0.5]", "[0, 1.5]"])
def test_a_bad_interval_is_refused(gammas):
    with pytest.raises(qc.InputError, match="gammas must be"):
        qc.decoder(f"relay(gammas={gammas})")
