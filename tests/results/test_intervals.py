import pytest
from scipy import stats

from qsim_codes.results._rates import interval


@pytest.mark.parametrize("hits", [1, 100, 999, 1000, 1001])
@pytest.mark.parametrize("trials", [2 * 10**8, 10**9, 10**12])
def test_few_hits_in_many_trials_give_the_poisson_interval(hits, trials):
    expected = stats.chi2.ppf([0.025, 0.975], [2 * hits, 2 * hits + 2]) / (2 * trials)
    assert interval(hits, trials) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("rate", [1e-3, 0.01, 0.5])
@pytest.mark.parametrize("trials", [10**12, 10**14])
def test_many_hits_give_the_normal_interval(rate, trials):
    low, high = interval(round(rate * trials), trials)
    margin = 1.96 * (rate * (1 - rate) / trials) ** 0.5
    assert (rate - low, high - rate) == pytest.approx((margin, margin), rel=0.01, abs=0)
