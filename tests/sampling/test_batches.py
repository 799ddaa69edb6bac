from qsim_codes.sampling._sampler import BatchSize


def settled(least, width, seconds_for):
    size = BatchSize(least, width)
    for _ in range(30):
        size.took(size.shots, seconds_for(size.shots))
    return size.shots


def test_batches_settle_at_a_few_seconds():
    assert 2 <= settled(1, 100, lambda shots: shots / 50) / 50 <= 6


def test_one_slow_shot_does_not_empty_the_lanes():
    assert settled(64, 100, lambda shots: 10) == 64


def test_batches_of_wide_shots_stay_small():
    assert settled(1, 1_000_000, lambda shots: 0) * 1_000_000 < 2**26
