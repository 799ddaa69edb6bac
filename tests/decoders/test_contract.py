"""What passes between a study and its decoders, and through the decoders that hold others."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders._contract import Capabilities, ModelDecoder, capabilities_of, compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._result import DecodeResult, Lists
from qsim_codes.experiments._build import outline
from qsim_codes.families import _named
from qsim_codes.sampling._choices import spec_of
from qsim_codes.sampling._setting import decoding_problem
from tests.decoders.support import all_syndromes, packed


class Counting(ModelDecoder):
    """Predicts no flip, and loses one unit of confidence for each detection event."""

    def __init__(self, least_batch=64, most_events=99):
        self.least_batch, self.most_events = least_batch, most_events

    @property
    def capabilities(self):
        return Capabilities(least_batch=self.least_batch, confidence=True)

    def _prepare(self, model):
        def decode(shots):
            events = np.unpackbits(shots, axis=1).sum(axis=1, dtype=float)
            if events.max(initial=0) > self.most_events:
                raise qc.GaveUp("too many events")
            nothing = np.zeros((len(shots), (model.num_observables + 7) // 8), np.uint8)
            return DecodeResult(nothing, confidence=-events)

        return decode


def decoded(decoder, dem, syndromes):
    problem = DecodingProblem.from_dem(stim.DetectorErrorModel(dem) if isinstance(dem, str) else dem)
    return compile_decoder(decoder, problem).decode(packed(syndromes))


def without_a_spec():
    return qc.concatenate(qc.CSSCode(qc.steane().hx, qc.steane().hz), qc.steane())


def test_wrappers_pass_on_their_inner_decoders_capabilities():
    nested = qc.window(qc.css(x=Counting(7), z=Counting(200)))
    assert capabilities_of(nested) == Capabilities(least_batch=200, confidence=True)
    assert capabilities_of(qc.css(x=Counting(7), z="matching")) == Capabilities(
        confidence=True, matching=True
    )
    assert not capabilities_of(qc.css(x=Counting(7), z="bp")).confidence
    assert capabilities_of(qc.window(Counting(7))).least_batch == 7
    assert not capabilities_of(qc.window("auto")).chooses


def test_auto_has_the_capabilities_of_its_choice():
    bch = decoding_problem(qc.circuit("quantum_bch(127, 9)", "bit_flip", 0.01))
    assert capabilities_of(qc.auto(), bch) == Capabilities(least_batch=4, erasures=True, chooses=True)
    assert capabilities_of(qc.window("auto"), bch) == Capabilities(least_batch=4)
    assert capabilities_of(qc.auto(), decoding_problem(qc.circuit("toric(6)", p=0.01))).matching
    assert not capabilities_of(qc.auto(), decoding_problem(qc.circuit("spielman(32)", p=0.01))).needs_errors


def test_css_is_as_confident_as_its_less_confident_half():
    dem, syndromes = qc.circuit("steane", p=0.1, basis="XZ").detector_error_model(), all_syndromes(6)
    expected = -np.maximum(syndromes[:, :3].sum(axis=1), syndromes[:, 3:].sum(axis=1)).astype(int)
    assert decoded(qc.css(Counting(), Counting()), dem, syndromes).confidence.tolist() == expected.tolist()
    assert decoded(qc.css(Counting(), "lookup"), dem, syndromes).confidence is None


def test_a_window_is_as_confident_as_its_least_confident_step():
    chain = "".join(f"error(0.1) D{t} D{t + 1}\n" for t in range(5)) + "error(0.1) D5 L0\n"
    chain += "".join(f"detector({x}, {t}) D{t + 6 * x}\n" for t in range(6) for x in (0, 1))
    chain += "".join(f"error(0.1) D{t} D{t + 6}\n" for t in range(6))
    shots = np.zeros((3, 12), np.uint8)
    shots[1, [0, 5]] = shots[2, [0, 4, 5]] = 1  # No window of two rounds sees both ends.
    assert decoded(qc.window(Counting(), 2, 1), chain, shots).confidence.tolist() == [0, -1, -2]
    assert decoded(qc.window(Counting(), 6), chain, shots).confidence.tolist() == [0, -2, -3]


def test_confidence_survives_likely_errors_and_refused_shots():
    dem = "error(0.9) D0 L0\nerror(0.1) D1"
    with pytest.warns(qc.StudyWarning, match="gave up"):
        result = decoded(Counting(most_events=1), dem, [[1, 0], [0, 1], [0, 0]])
    assert result.confidence.tolist() == [0, -np.inf, -1]
    assert result.gave_up.tolist() == [False, True, False]
    assert result.predictions.tolist() == [[1], [0], [1]]


def test_joined_slices_keep_each_entry_with_its_shot():
    def part(shots, owners, cut, **rest):
        lists = Lists(np.array(owners), np.array(owners, np.uint8)[:, None], np.array(cut))
        return DecodeResult(np.zeros((shots, 1), np.uint8), lists=lists, **rest)

    bare = DecodeResult(np.ones((1, 1), np.uint8), discarded=np.array([True]))
    whole = DecodeResult.joined([part(2, [1, 1], [False, True]), bare, part(2, [0], [True, False])])
    assert whole.lists.owners.tolist() == [1, 1, 3]
    assert whole.lists.cut.tolist() == [False, True, False, True, False]
    assert whole.discarded.tolist() == [False, False, True, False, False]
    assert (whole.confidence, whole.gave_up) == (None, None)


def test_the_code_comes_with_the_problem_and_the_dem_is_derived_only_on_demand():
    code = without_a_spec()
    sizes = outline(qc.circuit(code, p=0.01))
    _named._alive.clear()
    problem = DecodingProblem(sizes, lambda: pytest.fail("ael needs no DEM"), code)
    assert spec_of(compile_decoder(qc.decoder("ael"), problem).choice).startswith("ael(outer=")
    assert not _named._alive
    with pytest.raises(qc.InputError, match="CSSCode"):
        qc.decoder("ael").compile_decoder_for_dem(dem=sizes)


class Overriding(qc.CodeDecoder):
    """A user's decoder that reaches the built-in machinery through sinter's method."""

    def corrector(self, code):
        return lambda syndromes, erased: np.zeros((len(syndromes), 2 * code.n), int)

    def compile_decoder_for_dem(self, *, dem):
        self.errors_seen = dem.num_errors
        return super().compile_decoder_for_dem(dem=dem)


def test_a_users_decoder_is_called_through_sinters_method_and_still_finds_the_code():
    code, decoder = without_a_spec(), Overriding()
    problem = decoding_problem(qc.circuit(code, p=0.01), code)
    _named._alive.clear()
    compile_decoder(decoder, problem)
    assert decoder.errors_seen == 0


@pytest.mark.parametrize(
    ("spec", "is_staged"),
    [
        ("spielman(32)", True),
        ("error_reduction(64, 32)", True),
        ("unfold(spielman(32))", False),
        ("(", False),
    ],
)
def test_only_a_family_that_declares_stages_is_taken_for_a_linear_time_code(spec, is_staged):
    assert _named.CodeName(spec).is_staged == is_staged


NEW_DECODER = """
from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.decoders._contract import Capabilities, ModelDecoder
from qsim_codes.decoders._registry import decoders


@decoders.register
def constant(flip: bool = False) -> sinter.Decoder:
    return Constant(flip)


@dataclass(frozen=True, repr=False)
class Constant(ModelDecoder):
    flip: bool

    capabilities = Capabilities(least_batch=8)

    def _prepare(self, model):
        return lambda shots: np.full((len(shots), 1), self.flip, np.uint8)
"""


@pytest.mark.slow
def test_a_built_in_decoder_is_one_new_file(tmp_path):
    package = shutil.copytree(Path(qc.__file__).parent, tmp_path / "qsim_codes")
    (package / "decoders" / "dem" / "_constant.py").write_text(NEW_DECODER)
    command = "run --code steane --p 0 --decoder constant --decoder constant(flip=True) --max-shots 50"
    subprocess.run(
        [sys.executable, "-m", "qsim_codes", *command.split(), "--workers", "1", "--out", "out"],
        cwd=tmp_path,
        check=True,
    )
    rows = {row.json_metadata["decoder"]: row.errors for row in qc.read_stats(tmp_path / "out" / "stats.csv")}
    assert rows == {
        "constant(flip=False)": 0,
        "constant(flip=True)": 50,
    }  # Without noise, a flip always fails.
