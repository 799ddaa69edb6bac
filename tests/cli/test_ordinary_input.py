"""Repeated flags, multiples of the distance, infinite bias, and matrices given to css."""

import json
import math

import numpy as np
import pytest
from scipy import sparse

import qsim_codes as qc
from qsim_codes.studies._settings import settings


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("line", "flag", "kept"),
    [
        ("circuit steane --gate-noise 0.01 --p 0.1 --gate-noise=0.02", "--gate-noise", "0.02"),
        ("code steane --distance --seconds 9 --seconds 8", "--seconds", "8"),
        ("run --per-round --per-shot", "--per-round/--per-shot", "--per-shot"),
    ],
)
def test_a_flag_given_twice_draws_a_warning(command, line, flag, kept):
    assert (
        f"warning: {flag} takes one value, but is given 2 times. Only the last, {kept}, is"
        in command(line)[2]
    )


@pytest.mark.filterwarnings("always")
def test_rare_sweeps_the_flags_that_a_study_lists(command):
    codes = "--code 'repetition(3)' --code 'repetition(5)' --decoder lookup --decoder matching"
    status, out, err = command(f"rare {codes} --noise bit_flip --p 1e-5 --workers 1 --json --json")
    assert (status, err) == (0, "")
    assert [row["rate"] for row in json.loads(out)] == pytest.approx(
        [3e-10] * 2 + [1e-14] * 2, rel=0.01, abs=0
    )


def test_rounds_may_be_a_multiple_of_the_distance(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        'codes = "steane"\nexperiment = "memory"\np = 0.01\nrounds = ["D", "2d", 6, "3d"]'
    )
    assert [each.metadata["rounds"] for each in settings(qc.Study.from_file("s.toml"))] == [3, 6, 9]
    multiple, number = (command(f"circuit steane --experiment memory --rounds {r}") for r in ("3d", 9))
    assert multiple == number
    assert multiple[0] == 0


@pytest.mark.parametrize("rounds", ["0d", "1.5d", "d3", "-2d", "dd"])
def test_other_words_for_rounds_are_refused(rounds):
    with pytest.raises(qc.InputError, match='multiple of the distance, such as "d" or "3d"'):
        qc.Study(rounds=rounds)


@pytest.mark.parametrize("noise", ["biased(eta=inf)", "biased(Infinity)", qc.biased(math.inf)])
def test_infinite_bias_is_pure_dephasing(noise):
    [setting] = settings(qc.Study(codes="steane", noise=noise, p=0.1))
    name = json.loads(json.dumps(setting.metadata, allow_nan=False))["noise"]
    assert name == qc.noise(name).name == "biased(eta=inf)"
    assert setting.circuit == qc.circuit("steane", "phase_flip", 0.1)


@pytest.mark.parametrize("eta", [-math.inf, math.nan])
def test_other_endless_biases_are_refused(eta):
    with pytest.raises(qc.InputError, match="eta must be a number, at least 0, or inf"):
        qc.biased(eta)


@pytest.mark.parametrize("form", [list, np.array, sparse.csr_array])
def test_css_with_matrices_points_to_the_code(form):
    with pytest.raises(qc.InputError, match=r"qc\.CSSCode\(hx, hz\)"):
        qc.css(form([[1, 1, 1, 1]]), form([[1, 1, 1, 1]]))


@pytest.mark.parametrize("read", [qc.read_stats, qc.Study.from_file, qc.replay, qc.code])
def test_every_reader_names_a_circuit_that_it_is_given(read, tmp_path):
    qc.circuit("steane", p=0.1).to_file(path := tmp_path / "mine.stim")
    with pytest.raises(qc.InputError, match="qsim-codes run --circuit"):
        read(str(path))


def test_a_spec_takes_a_modulus_and_refuses_an_array_that_would_lose_its_own():
    import galois

    other = galois.GF(
        9, irreducible_poly="x^2 + 1", primitive_element=4, verify=False, compile="python-calculate"
    )
    assert other(3) ** 2 + other(1) == 0  # So the checks commute, though not by Conway's numbering.
    assert qc.code('css([[1, 3, 0]], [[1, 3, 0]], q=9, modulus="x^2 + 1")').k == 1
    with pytest.raises(qc.InputError, match="do not commute"):
        qc.code("css([[1, 3, 0]], [[1, 3, 0]], q=9)")
    with pytest.raises(qc.InputError, match="Give it to CSSCode"):
        qc.generalized_reed_solomon(9, 3, 1, points=other([1, 2, 3]))
