import math
import typing
from typing import Literal

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.families._registry import families
from qsim_codes.spec import _arguments
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._registry import Registry


class Thing:
    def __init__(self, *values):
        self.values = values


@pytest.fixture
def things(monkeypatch):
    monkeypatch.setattr(_arguments, "converters", dict(_arguments.converters))
    return Registry("thing", Thing, package="qsim_codes.spec", group="qsim_codes.test_things")


def taking(annotation):
    def factory(value):
        return Thing(value)

    if annotation is not None:
        factory.__annotations__["value"] = annotation
    return factory


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("torc(d=3)", "Did you mean 'toric'"),
        ("Steane", "Did you mean 'steane'"),
        ("qqqq", "Valid choices: .*surface"),
        ("random_css(5, 1, sead=2)", "Did you mean 'seed'"),
        ("surface", r"missing.*Write surface\(d\)"),
        ("surface(3, 4)", "too many"),
        ("toric(3, d=4)", "multiple values"),
        ("toric(1)", "d must be a whole number, from 2 to 1,000, not 1"),
        ("toric(2.5)", "not 2.5"),
        ("toric(1e999)", "not inf"),
        ("toric(true)", "not True"),
        ("toric('3')", 'not "3"'),
        ("hypergraph_product(rng(3), ring(3))", "Did you mean 'ring'"),
        ("some.module:function", "is not a code"),
        (5, "is not a code"),
        (None, "is not a code"),
    ],
)
def test_errors_name_the_cause_and_the_nearest_choice(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)


def test_every_spelling_of_a_call_has_one_name():
    made = [qc.code("random_css(6,2)"), qc.code("random_css(k=2, n=6.0)"), qc.random_css(np.int64(6), 2, 0)]
    assert {code.name for code in made} == {"random_css(n=6, k=2, seed=0)"}


def test_an_object_passes_through():
    code = qc.steane()
    assert qc.code(code) is code


@pytest.mark.parametrize(
    ("annotation", "text", "expected"),
    [
        (float, "2", 2.0),
        (str, "fast", "fast"),
        (int | None, "none", None),
        (Literal["X", "Z"], "z", "Z"),
        (Literal["a", "A"], "A", "A"),
        (Literal[0, 1, "auto"], "1", 1),
        (Literal[0, 1, "auto"], "auto", "auto"),
        (list[int], "(1, 2)", [1, 2]),
        (typing.Sequence, "[1, a]", [1, "a"]),
        (tuple[int, ...], "[1, 2]", (1, 2)),
        (tuple[int, str], "(1, a)", (1, "a")),
        (None, "fast", "fast"),
        (None, "[bp(5), 2]", ["bp(5)", 2]),
        ("np.NoSuchType", "3", 3),
        ("NotImported", "3", 3),
    ],
)
def test_arguments_arrive_as_the_annotated_type(things, annotation, text, expected):
    things.add("mine", taking(annotation))
    (value,) = things.build(f"mine({text})").values
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("annotation", "text", "message"),
    [
        (bool, "1", "True or False"),
        (Literal[0, 1], "2", "one of 0, 1"),
        (Literal[0, 1], "true", "one of 0, 1"),
        (tuple[int, str], "[1]", "a whole number, then a string"),
        (list[int], "[1.5]", "each item is a whole number"),
        (typing.Sequence, "1", "a list"),
        (int | None, "a", "a whole number or None"),
    ],
)
def test_a_mismatch_describes_the_type(things, annotation, text, message):
    things.add("mine", taking(annotation))
    with pytest.raises(qc.InputError, match=f"mine: value must be .*{message}"):
        things.build(f"mine({text})")


def test_a_default_need_not_fit_its_annotation(things):
    def loose(limit: int = None, clip: float = math.inf):  # noqa: RUF013
        return Thing(limit, clip)

    things.add("loose", loose)
    assert things.build("loose").values == (None, math.inf)


def test_open_ended_options_arrive_as_plain_values(things):
    things.add("mine", lambda **options: Thing(options))
    assert things.build("mine(mode=fast, depth=2)").values == ({"mode": "fast", "depth": 2},)


def test_the_recorded_call_can_be_made_again(things):
    things.add("mine", lambda a, /, b, *rest, c=0: Thing(a, b, rest, c))
    for spec in ["mine(1, 2, 3, c=4)", "mine(1, b=2)"]:
        assert str(provenance_of(things.build(spec)).given) == spec


def test_settings_that_a_spec_cannot_show_change_the_name(things):
    def hiding(setting):
        return lambda: Thing(setting)

    names = []
    for setting in (1, 2, 1):
        things.add("mine", hiding(setting))
        things.add("outer", lambda: things.build("mine"))
        names.append(str(provenance_of(things.build("outer")).full))
    assert names[0] == names[2] != names[1]


@pytest.mark.parametrize("make", [lambda x: {"a": x}, lambda x: np.array([x]), np.int64, Thing])
def test_objects_are_told_apart_by_their_contents(make):
    first, second, again = (provenance_of(make(x)).full for x in (1, 2, 1))
    assert first == again != second


def test_a_shared_result_is_not_renamed(things):
    shared = Thing()
    things.add("first", lambda: shared)
    things.add("second", lambda: shared)
    assert [provenance_of(made).full.name for made in map(things.build, ["first", "second"])] == [
        "first",
        "second",
    ]
    assert provenance_of(shared).full.name == "Thing"


def test_bad_factories_are_refused(things):
    with pytest.raises(qc.InputError, match="identifier"):
        things.add("my-thing", Thing)
    with pytest.raises(qc.InputError, match="built-in"):
        families.add("toric", qc.steane)
    things.add("wrong", lambda: 5)
    with pytest.raises(qc.InputError, match="not a thing"):
        things.build("wrong")


def test_entry_points_load_and_broken_ones_do_not_hide_the_rest(things, tmp_path, monkeypatch):
    (tmp_path / "thing_plugin.py").write_text(
        "Thing = None\nNUMBER = 3\ndef make(size: int = 2):\n    'A plugged thing.'\n    return Thing(size)\n"
    )
    info = tmp_path / "thing_plugin-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: thing-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[qsim_codes.test_things]\n"
        "plugged = thing_plugin:make\nabsent = thing_plugin:absent\nnumber = thing_plugin:NUMBER\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("thing_plugin.Thing", Thing)
    assert things.names() == ["absent", "number", "plugged"]
    assert things.build("plugged(size=7)").values == (7,)
    for spec, message in [
        ("absent", "does not load"),
        ("number", "class or a function"),
        ("pluged", "'plugged'"),
    ]:
        with pytest.raises(qc.InputError, match=message):
            things.build(spec)
    assert "  plugged(size=2)\n      A plugged thing." in things.listing()
