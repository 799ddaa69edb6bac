import pickle
import sys

import pytest

import qsim_codes as qc
from qsim_codes.decoders._registry import decoders
from qsim_codes.spec._provenance import provenance_of
from tests.decoders import plugins
from tests.decoders.support import predict

MODULE = plugins.__name__


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    decoders.names()
    monkeypatch.setattr(decoders, "_factories", dict(decoders._factories))
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(line):
        folder = tmp_path / "mine-1.0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
        (folder / "entry_points.txt").write_text(f"[qsim_codes.decoders]\n{line}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return install


def answer(decoder):
    return predict(decoder, "error(0.1) D0 L0 L1", [[0]]).tolist()[0]


def full(decoder):
    return str(provenance_of(qc.decoder(decoder)).full)


def test_a_registered_class_takes_options_and_nests():
    qc.register_decoder("mine", plugins.Constant)
    assert answer("mine(value=2)") == answer("css(x=mine(2))") == [0, 1]
    assert answer(pickle.loads(pickle.dumps(qc.sinter_decoders()["mine"]))) == [0, 0]
    with pytest.raises(qc.InputError, match="value must be a whole number"):
        qc.decoder("mine(value=0.5)")


def test_a_name_may_be_registered_again_unless_built_in():
    qc.register_decoder("mine", plugins.Constant)
    qc.register_decoder("mine", plugins.unannotated)
    assert answer("mine") == [1, 0]
    with pytest.raises(qc.InputError, match="built-in"):
        qc.register_decoder("matching", plugins.Constant)


@pytest.mark.parametrize(("name", "factory"), [("my decoder", plugins.Constant), ("mine", plugins.ONE)])
def test_refuses_a_bad_registration(name, factory):
    with pytest.raises(qc.InputError, match=r"identifier|class or a function"):
        qc.register_decoder(name, factory)


def test_sinter_decoders_leaves_out_those_that_need_options():
    qc.register_decoder("needy", lambda value: plugins.Constant(value))
    assert {"bp", "bp_osd", "css", "lookup", "matching"} <= qc.sinter_decoders().keys()
    assert "needy" not in qc.sinter_decoders()


def test_an_entry_point_adds_a_decoder(install):
    install(f"mine = {MODULE}:Constant")
    assert answer("mine(value=3)") == [1, 1]
    assert answer(qc.sinter_decoders()["mine"]) == [0, 0]


def test_a_broken_entry_point_is_named_and_spares_the_others(install):
    install(f"mine = {MODULE}:missing")
    with pytest.raises(qc.InputError, match="mine"):
        qc.decoder("mine")
    assert answer("lookup") == [0, 0]


@pytest.mark.parametrize("target", ["Constant(1)", "annotated(value=1)", "quoted(1)", "unannotated", "ONE"])
def test_module_and_function_name_a_decoder(target):
    assert answer(f"{MODULE}:{target}") == answer(f'css(x="{MODULE}:{target}")') == [1, 0]


def test_finds_a_module_in_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "local_decoder.py").write_text(f"from {MODULE} import ONE as mine")
    monkeypatch.chdir(tmp_path)
    assert answer("local_decoder:mine") == [1, 0]
    del sys.modules["local_decoder"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("no_such_module:f", "must be installed"),
        (f"{MODULE}:missing", "cannot load"),
        (f"{MODULE}:not_a_decoder", "returned a"),
        (f"{MODULE}:unannotated(2)", "needs the annotation"),
        ("math:pi", "must be a sinter.Decoder"),
        (plugins.Constant, "instance"),
        ("matchng", "matching"),
        ("bp_osd(ordr=1)", "order"),
        ("css(x=bp_osd(order=-1))", "at least 0"),
    ],
)
def test_says_why_a_spec_is_no_decoder(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.decoder(spec)


def test_the_full_spec_shows_every_setting_and_rebuilds():
    spec = full("css(z=matching, x=bp_osd(order=3))")
    for setting in ["order=3", "iterations=30", "correlated=False", "sharpen=False"]:
        assert setting in spec
    assert spec == full(spec) == full(qc.css(qc.bp_osd(30, 3), qc.matching()))


def test_the_full_spec_tells_apart_the_settings_of_a_plug_in():
    assert full(plugins.Constant(1)) == full(plugins.Constant(1)) != full(plugins.Constant(2))
    assert full(qc.css(plugins.Constant(1))) != full(qc.css(plugins.Constant(2)))
    assert "value=2" in full(f"{MODULE}:annotated(2)")


@pytest.mark.parametrize("make", [plugins.Constant, qc.bp])
def test_the_full_spec_sees_settings_hidden_in_a_factory(make):
    qc.register_decoder("mine", lambda: make(1))
    first = full("mine")
    qc.register_decoder("mine", lambda: make(2))
    assert full("mine") != first
