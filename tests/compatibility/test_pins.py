"""Task ids, circuit text and seeded counts are those of the release. pins.json is never regenerated."""

import json
from pathlib import Path

import pytest

import qsim_codes as qc
from qsim_codes.circuits.schedules._auto import ReleasedDefault
from tests.compatibility import pins

PINNED = json.loads(Path(__file__).with_name("pins.json").read_text())
SLOW = {"symbol codes", "qubit codes", "memories"}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in PINNED["rows"]]
)
def test_a_study_has_the_released_ids_and_counts(name, released_auto):
    # Only a folder in progress keeps the colouring. tests/studies/test_schedules.py shows that it does.
    continued = {"schedule": ReleasedDefault()} if "memories" in name else {}
    rows, released = pins.rows(name, **continued), PINNED["rows"][name]
    assert [row.split()[0] for row in rows] == [row.split()[0] for row in released]
    if pins.randomness() != PINNED["randomness"]:
        pytest.skip("the ids agree, but this stim or numpy draws other shots from a seed")
    assert rows == released


def test_codes_have_the_released_operators_and_circuits():
    assert {code: pins.texts(code) for code in PINNED["texts"]} == PINNED["texts"]


@pytest.mark.parametrize("code", ["surface(3)", "toric(3)", pins.GROSS_HALF])
def test_a_family_with_its_own_order_keeps_the_released_circuit_by_default(code):
    keys = {"p": 0.01, "experiment": "memory", "rounds": 4}
    assert qc.circuit(code, **keys) == qc.circuit(code, schedule=ReleasedDefault(), **keys)
