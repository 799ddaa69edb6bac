import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qsim_codes as qc
from qsim_codes.spec._syntax import MAX_LENGTH, Spec, format_value, parse

names = st.sampled_from(["toric", "bp_osd", "x", "a_1"])
scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)


def specs(values):
    arguments = st.lists(values, max_size=3).map(tuple)
    return st.builds(Spec, names, arguments, st.dictionaries(names, values, max_size=2))


values = st.recursive(
    scalars | st.text("a\"'\\]\n\r\t\0#é😀 ", max_size=6),
    lambda inner: st.lists(inner, max_size=3) | specs(inner),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(specs(values))
def test_a_printed_spec_parses_back_to_itself(spec):
    assert parse(str(spec)) == spec


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" steane() ", Spec("steane")),
        ("f(-2, +3, 1e-3, true, None)", Spec("f", (-2, 3, 0.001, True, None))),
        (
            "f(\n  a=(1, [2]),\n  b=g(c=h),\n)",
            Spec("f", (), {"a": [1, [2]], "b": Spec("g", (), {"c": Spec("h")})}),
        ),
        ("f(x^3 + y + y^2, 1 + x**2*y)", Spec("f", ("x^3+y+y^2", "1+x**2*y"))),
        ("f(-XX, +ZZ)", Spec("f", ("-XX", "+ZZ"))),
        ("my.module:make(depth=2)", Spec("my.module:make", (), {"depth": 2})),
    ],
)
def test_spellings(text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    "template",
    [
        "open({path}, 'w')",
        "toric(d=open({path}, 'w'))",
        "toric(d=1 + open({path}, 'w').write('x'))",
        "toric(d=[open({path}, 'w') for _ in 'a'])",
        "__import__('pathlib').Path({path}).touch()",
    ],
)
def test_a_spec_is_never_evaluated(template, tmp_path):
    marker = tmp_path / "marker"
    with pytest.raises(qc.InputError):
        qc.code(template.format(path=repr(str(marker))))
    assert not marker.exists()


@pytest.mark.parametrize(
    "text",
    [
        "",
        "5",
        "toric(",
        "a.b",
        "f(a=1, a=2)",
        "f(**a)",
        "f(*a)",
        "f({1: 2})",
        "f(1j)",
        "f(b'a')",
        "f(\0)",
        "f; g",
    ],
)
def test_malformed_specs_show_what_one_looks_like(text):
    with pytest.raises(qc.InputError, match=r"cannot read the spec.*name\(option=value"):
        parse(text)


@pytest.mark.parametrize("depth", [25, 5000])
def test_deep_nesting_gets_a_short_message(depth):
    with pytest.raises(qc.InputError, match="nested") as caught:
        parse("f(" * depth + ")" * depth)
    assert len(str(caught.value)) < 250


def test_an_overlong_spec_is_refused():
    with pytest.raises(qc.InputError, match="past the limit"):
        parse("f" * (MAX_LENGTH + 1))


def test_numpy_floats_are_spelt_as_numbers():
    assert format_value([np.float64(0.25), np.float64(2)]) == "[0.25, 2]"
