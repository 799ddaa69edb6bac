import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.noise_models._symbols import UNIFORM, Symbols


def radius(code, decoder):
    return qc.decoder(decoder).lists_for(qc.code(code)).radius


def test_work_sets_the_radius_from_half_the_distance_up_to_johnsons():
    """For 63 points and degree 31 those are 15 and 18, the last whole number below 63 - sqrt(63 * 31)."""
    code = "reed_solomon(64, 63, 1)"
    assert [radius(code, f"list(work={work})") for work in (1, 2**44)] == [15, 18]


@pytest.mark.slow
def test_more_work_finds_an_error_past_the_default_radius():
    code = qc.reed_solomon(128, 127, 3)
    assert radius(code, "list") == 35
    with pytest.raises(qc.InputError, match=r"The largest is 35\. A higher list\(work="):
        radius(code, "list(radius=36)")
    [error] = Symbols.of(code).scattered(36, UNIFORM, 1, np.random.default_rng(0)).rows
    found = qc.list_decode(code, code.syndrome(error), "list(radius=36, work=1e12)")
    assert found.errors.tolist() == [error.tolist()]


def test_work_limits_exhaustive_search_too():
    assert radius("toric(8)", "list(radius=5, work=1e12)") == 5
    with pytest.raises(qc.InputError, match="The largest is 4"):
        radius("toric(8)", "list(radius=5)")


def test_only_a_given_limit_enters_the_name():
    assert "work" not in repr(qc.list_decoder())
    assert "work=1000" in repr(qc.list_decoder(work=1000))
    with pytest.raises(qc.InputError, match="work must be"):
        qc.list_decoder(work=0)
