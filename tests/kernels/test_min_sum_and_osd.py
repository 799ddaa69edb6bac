import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp import _solvers
from qsim_codes.decoders.dem.bp import _solvers as _belief
from tests.kernels import reference


class RandomModel:
    """A seeded model in which every mechanism is an observable, so a prediction is the correction."""

    def __init__(self, seed, height, width, shots):
        random = np.random.default_rng(seed)
        columns = {
            tuple(sorted(random.choice(height, random.integers(1, 5), replace=False))) for _ in range(width)
        }
        self.checks = np.array(
            [[row in column for column in sorted(columns)] for row in range(height)], np.int64
        )
        self.checks = self.checks[self.checks.any(axis=1)]
        rates = random.uniform(0.01, 0.12, len(columns))
        self.dem = stim.DetectorErrorModel(
            "\n".join(
                f"error({rate}) {' '.join(f'D{row}' for row in np.flatnonzero(column))} L{index}"
                for index, (rate, column) in enumerate(zip(rates, self.checks.T, strict=True))
            )
        )
        odds = np.log((1 - rates) / rates)
        self.priors = np.rint(odds * 512 / odds.max()).astype(np.int64)
        self.limit = _belief.message_limit(_belief.as_graph(ErrorModel.from_dem(self.dem)))
        self.syndromes = (random.random((shots, len(rates))) < rates) @ self.checks.T % 2

    def corrections(self, decoder, chosen=slice(None)):
        packed = np.packbits(self.syndromes[chosen].astype(np.uint8), axis=1, bitorder="little")
        compiled = decoder.compile_decoder_for_dem(dem=self.dem)
        flips = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
        return np.unpackbits(flips, axis=1, count=len(self.priors), bitorder="little")

    def by_reference(self, iterations, scaling):
        return [
            reference.min_sum(self.checks, self.priors, s, iterations, scaling, self.limit)
            for s in self.syndromes
        ]


@pytest.mark.parametrize(("seed", "iterations", "scaling"), [(0, 1, 0.625), (1, 6, 1.0), (2, 12, 0.75)])
def test_every_lane_matches_the_reference_bit_for_bit(seed, iterations, scaling):
    model = RandomModel(seed, 20, 45, shots=100)  # More shots than lanes, so lanes are refilled.
    expected = model.by_reference(iterations, scaling)
    assert {converged for _, converged in expected} == {True, False}
    found = model.corrections(qc.bp(iterations=iterations, scaling=scaling))
    assert np.array_equal(found, [posteriors < 0 for posteriors, _ in expected])


@pytest.mark.parametrize("order", [0, 1, 6, 1000])
@pytest.mark.parametrize(("height", "width", "shots"), [(14, 30, 70), (70, 110, 12)])
def test_ordered_statistics_match_the_reference(order, height, width, shots):
    model = RandomModel(3, height, width, shots)
    beliefs = model.by_reference(1, 0.5)
    assert sum(not converged for _, converged in beliefs) > shots // 4
    expected = [
        posteriors < 0
        if converged
        else reference.ordered_statistics(model.checks, model.priors, syndrome, posteriors, order)
        for syndrome, (posteriors, converged) in zip(model.syndromes, beliefs, strict=True)
    ]
    found = model.corrections(qc.bp_osd(iterations=1, order=order, scaling=0.5))
    assert np.array_equal(found, expected)
    assert np.array_equal(found @ model.checks.T % 2, model.syndromes)


def test_ordered_statistics_match_the_reference_on_rows_of_many_words():
    model = RandomModel(8, 290, 340, shots=3)
    expected = [
        reference.ordered_statistics(model.checks, model.priors, syndrome, posteriors, 4)
        for syndrome, (posteriors, _) in zip(model.syndromes, model.by_reference(1, 0.25), strict=True)
    ]
    assert len(model.checks) > 256
    assert np.array_equal(model.corrections(qc.bp_osd(iterations=1, order=4, scaling=0.25)), expected)


def test_a_shot_is_decoded_alike_whatever_shares_its_batch(monkeypatch):
    model = RandomModel(4, 30, 80, shots=500)
    together = model.corrections(qc.bp_osd(iterations=3, order=4))
    monkeypatch.setattr(_solvers, "_STUCK_BYTES", 0)  # The kernel now pauses after every stuck shot.
    shuffled = np.random.default_rng(0).permutation(500)
    assert np.array_equal(model.corrections(qc.bp_osd(iterations=3, order=4), shuffled), together[shuffled])
