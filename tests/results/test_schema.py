"""The stored schema has one owner, and reads anyone's metadata."""

import ast
import json

import pytest
import sinter

from qsim_codes.results import _schema as schema
from tests.studies.rows import ROOT, foreign_row, row

PACKAGE = ROOT / "qsim_codes"
HOLDERS = ("metadata", "counts", "setting", "terms", "described")
KEYS = {
    key
    for name, value in vars(schema).items()
    if name.isupper()
    for key in (value if isinstance(value, tuple) else [value])
    if isinstance(key, str)
}
FILES = {value for name, value in vars(schema).items() if name.endswith(("_FILE", "_FOLDER"))}


def spelled_out(source):
    """The stored keys that are looked up in metadata or counts by a literal, and stored files in paths."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case (
                ast.Subscript(value=holder, slice=ast.Constant(value=key))
                | ast.Call(func=ast.Attribute(value=holder), args=[ast.Constant(value=key), *_])
                | ast.Compare(left=ast.Constant(value=key), comparators=[holder])
            ) if key in KEYS and any(word in ast.unparse(holder) for word in HOLDERS):
                yield key
            case ast.BinOp(op=ast.Div(), right=ast.Constant(value=name)) if name in FILES:
                yield name


def test_a_spelled_key_is_recognised():
    source = """
task.json_metadata["p"], metadata_of(task).get("basis", 1), task.custom_counts["gave_up"]
"source" in metadata, folder / "stats.csv", metadata[schema.N], options["k"], metadata["theirs"]
"""
    assert sorted(spelled_out(source)) == ["basis", "gave_up", "p", "source", "stats.csv"]


def test_no_stored_key_is_spelled_outside_the_schema():
    paths = PACKAGE.rglob("*.py")
    sources = {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in paths}
    found = {name: keys for name, source in sources.items() if (keys := sorted(set(spelled_out(source))))}
    assert found == {}


def test_the_schema_names_every_key_that_the_release_stored():
    released = [*ROOT.glob("results/*/stats.csv"), *ROOT.glob("tests/compatibility/format-1/**/stats.csv")]
    rows = [task for path in released for task in sinter.read_stats_from_csv_files(path)]
    keys = {key for task in rows if "source" not in task.json_metadata for key in task.json_metadata}
    keys |= {key for task in rows for key in task.custom_counts}
    patterns = (schema.LIST_SIZE, schema.SHOT_RANGE, schema.PAIRED_GROUP, schema.CONFIDENCE_BIN)
    others = {key for key in keys - KEYS if not any(pattern.fullmatch(key) for pattern in patterns)}
    assert others == others & {schema.failed_alone_key(task.strong_id) for task in rows}
    assert {"exact_limit", "decode_microseconds", "twirled_error", "list_size_1"} <= keys


def test_unknown_keys_pass_unchanged():
    theirs = {"z": [1, {"a": None}], "p": " 1e-3", "r": "5", "q": True}
    metadata = schema.metadata_of(foreign_row(theirs))
    assert json.dumps(metadata) == json.dumps(theirs)
    assert (metadata.number("z", "q", "p"), metadata.rounds, metadata.text("r")) == (0.001, 5, "5")


@pytest.mark.parametrize("stored", [None, 3, "p", ["p"], {"p": "nan"}, {"p": "1e999"}, {"p": [1], "r": 0}])
def test_any_json_reads_as_missing_values(stored):
    metadata = schema.metadata_of(foreign_row(stored))
    assert (metadata.number("p"), metadata.rounds, metadata.is_foreign) == (None, None, True)


def test_the_keys_in_a_circuits_name_have_no_known_meaning():
    ours, circuit = (schema.metadata_of(row(key_bits=8, **more)) for more in ({}, {"source": "a.stim"}))
    assert (ours.is_ours, ours.key_bits) == (True, 8)
    assert (circuit.is_ours, circuit.is_foreign, circuit.key_bits) == (False, False, 0)
