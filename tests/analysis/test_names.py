"""Stored names are read as specs where they are specs, and are never trusted."""

from importlib.metadata import EntryPoint

import pytest

import qsim_codes as qc
from qsim_codes.analysis._basis import other_basis_caveat
from qsim_codes.analysis._names import family_of, has_digest, ingredients, without_values
from qsim_codes.spec import _registry
from tests.studies.rows import row


@pytest.mark.parametrize(
    ("name", "family", "inside", "without_d"),
    [
        ("steane", "steane", "", "steane"),
        ("code_0123456789ab", "code", "", "code_0123456789ab"),
        ("fold(code=toric(d=8), m=2)", "fold", "toric", "fold(code=toric(d), m=2)"),
        ('f(a=[ring(d=3)], form="golay", d=0.5)', "f", "ring", 'f(a=[ring(d)], form="golay", d=0.5)'),
        ('file("d=3.mtx", digest="a1")', "file", '"d=#.mtx"', 'file("d=3.mtx", digest="a1")'),
        ('ael(graph=Mine(digest="a1"))', "ael", "", 'ael(graph=Mine(digest="a1"))'),
        # Other people's names keep their spelling, whether or not they parse.
        ("hgp2(d=3,a=ring)", "hgp", "ring", "hgp2(d,a=ring)"),
        ("rotated surface, d=5 (v2", "rotated surface, d= ", "surface, v#", "rotated surface, d (v2"),
    ],
)
def test_a_name_gives_its_family_and_ingredients(name, family, inside, without_d):
    assert (family_of(name), ingredients(name), without_values(name, "d")) == (family, inside, without_d)


def test_quoted_text_is_no_option():
    names = ['css(x=Mine(digest="a1"))', 'mine(note="digest=a1")', "not a spec, digest=a1"]
    assert list(map(has_digest, names)) == [True, False, True]


@pytest.mark.parametrize("spec", ['file("{}")', 'fold(code=file("{}"), m=1)'])
def test_a_stored_code_opens_no_file(tmp_path, spec):
    qc.write_code(qc.steane(), tmp_path / "steane.txt")
    name = spec.format((tmp_path / "steane.txt").as_posix())
    assert qc.code(name).is_css
    bounds = [qc.quantum_errors(row(code=code, basis=basis) for basis in "XZ") for code in (name, "steane")]
    assert [found.bound_name for [found] in bounds] == ["Corollary 1", "Eq. 23"]


@pytest.mark.parametrize("noise", ["mine", "weight(w=1, each=mine)"])
def test_stored_noise_loads_no_plug_in(monkeypatch, noise):
    loaded = []
    plug_in = EntryPoint("mine", "their_module:mine", "qsim_codes.noise")
    monkeypatch.setattr(_registry, "entry_points", lambda group: [plug_in] * (group == plug_in.group))
    monkeypatch.setattr(EntryPoint, "load", lambda self: loaded.append(self.name))
    assert (other_basis_caveat(row(noise=noise).json_metadata), loaded) == (None, [])
