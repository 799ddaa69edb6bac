import json
import math
import os
import shutil
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pymatching
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.analysis._curves import panels
from qsim_codes.formats._shots import FORMATS
from tests.decoders.support import memory

CIRCUIT = memory(p=0.01)
MODEL = CIRCUIT.detector_error_model(decompose_errors=True)
SHOTS = 8256  # More than a batch.
EVENTS, FLIPS = CIRCUIT.compile_detector_sampler(seed=1).sample(SHOTS, separate_observables=True)
EXPECTED = pymatching.Matching(MODEL).decode_batch(EVENTS).astype(np.bool_)
ERRORS = int((EXPECTED != FLIPS).sum())
DECODE = "decode m.dem --decoder matching --detectors"


def write(name, detectors=None, observables=None):
    parts = {"num_detectors": detectors, "num_observables": observables}
    sizes = {key: part.shape[1] for key, part in parts.items() if part is not None}
    data = np.hstack([part for part in parts.values() if part is not None])
    stim.write_shot_data_file(data=data, path=name, format=name.rpartition(".")[2], **sizes)


def read(name, format=None):
    return stim.read_shot_data_file(path=name, format=format or name.rpartition(".")[2], num_observables=1)


@pytest.fixture(autouse=True)
def files(command):
    MODEL.to_file("m.dem")
    write("d.b8", EVENTS)
    write("o.01", None, FLIPS)


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_gives_pymatchings_predictions(command, format):
    write(f"d.{format}", EVENTS)
    write(f"o.{format}", None, FLIPS)
    write(f"both.{format}", EVENTS, FLIPS)
    for source in (f"d.{format} --observables o.{format}", f"both.{format} --appended-observables"):
        code, out, err = command(f"{DECODE} {source} --predictions p.{format} --json")
        assert (code, json.loads(out), err) == (0, {"shots": SHOTS, "errors": ERRORS, "discards": 0}, "")
        assert np.array_equal(read(f"p.{format}"), EXPECTED)


def test_without_observables_there_is_no_count_and_no_row(command):
    CIRCUIT.to_file("c.stim")
    os.rename("d.b8", "events")
    line = "decode c.stim --decoder matching --detectors events --predictions guesses"
    assert "Give --detectors-format" in command(line)[2]
    _, out, _ = command(f"{line} --detectors-format b8 --json")
    assert json.loads(out) == {"shots": SHOTS, "errors": None, "discards": 0}
    assert np.array_equal(read("guesses", "01"), EXPECTED)
    assert sorted(os.listdir()) == ["c.stim", "events", "guesses", "m.dem", "o.01"]
    assert (
        "with matching(correlated=True)"
        in command("decode c.stim --detectors events --detectors-format b8")[1]
    )


def test_the_same_shots_count_once_and_further_ones_are_pooled(command):
    write("d.hits", EVENTS)
    assert f"{ERRORS:,}" in command(f"{DECODE} d.b8 --observables o.01")[1]
    assert "already counts these shots" in command(f"{DECODE} d.hits --observables o.01")[2]
    write("wrong.01", None, ~FLIPS)
    assert "other observables" in command(f"{DECODE} d.b8 --observables wrong.01")[2]
    [row] = sinter.read_stats_from_csv_files("results/recorded/stats.csv")
    assert (row.shots, row.errors, row.json_metadata["source"]) == (SHOTS, ERRORS, "m,recorded=d")
    write("d.b8", EVENTS[:100])
    write("o.01", None, FLIPS[:100])
    command(f"{DECODE} d.b8 --observables o.01")
    [row] = qc.read_stats("results/recorded")
    assert (row.shots, row.errors) == (SHOTS + 100, ERRORS + (EXPECTED != FLIPS)[:100].sum())


def test_recordings_are_plotted_by_the_keys_in_their_names_and_apart_from_each_other(command):
    shutil.copy("m.dem", "d=3,p=0.5.dem")
    for name in ("chip,p=0.01.b8", "chip,p=0.02.b8", "other,p=0.01.b8"):
        shutil.copy("d.b8", name)
        qc.decode_file("d=3,p=0.5.dem", name, "o.01", decoder="matching", out="out")
    [panel] = panels(qc.read_stats("out"))
    curves = {label: [p for p, _ in points] for (label, _), points in panel.curves.items()}
    assert curves == {"recorded=chip": [0.01, 0.02], "recorded=other": [0.01]}
    assert command("plot out/stats.csv --out p.png")[0] == command("report out")[0] == 0


def test_postselection_and_confidence_keep_a_line_for_each_shot(command):
    Path("m.dem").write_text("error(0.1) D0 L0\nerror(0.2) D0\nerror(0.1) D1 L0\ndetector[flag] D1")
    Path("d.01").write_text("00\n10\n01\n10\n11\n")
    Path("o.01").write_text("0\n1\n1\n0\n0\n")
    outputs = "--predictions p.01 --confidence c.txt --discards x.01"
    _, out, _ = command(
        f"decode m.dem --detectors d.01 --observables o.01 --postselect tag=flag {outputs} --json"
    )
    assert json.loads(out) == {"shots": 5, "errors": 1, "discards": 2}
    assert (Path("p.01").read_text(), Path("x.01").read_text()) == ("0\n" * 5, "0\n0\n1\n0\n1\n")
    quiet, fired = math.log(0.72 / 0.02), math.log(0.18 / 0.08)
    assert np.loadtxt("c.txt") == pytest.approx([quiet, fired, np.nan, fired, np.nan], rel=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("d.b8 --observables short.01", "d.b8 has 8,256 shots, but short.01 has 8,192"),
        ("few.b8 --observables o.01", "few.b8 has 10 shots, but o.01 has 8,256"),
        ("o.01", "which has 24 detectors: line 1 has 1 bits"),
        ("empty.b8", "holds no shots"),
        ("d.b8.gz --detectors-format b8", "Unpack it first"),
        ("missing.b8", "cannot read missing.b8"),
        ("m.dem", "is a stim detector error model"),
        ("d.b8 --detectors-format b9", "Did you mean 'b8'"),
        ("d.b8 --observables o.01 --appended-observables", "only one of the two"),
        ("d.b8 --out out", "needs the observables"),
        ("d.b8 --observables o.01 --out m.dem", "cannot use the folder m.dem"),
        ("few.b8 --predictions-format ptb64", "groups of 64, and 10 are left over"),
        ("d.b8 --confidence c.txt --decoder bp", "confidence"),
        ("d.b8 --confidence p.01", "would overwrite the confidences"),
        ("d.b8 --discards m.dem", "would overwrite the model"),
        ("d.b8 --discards link.b8", "would overwrite the detectors"),
        ("d.b8 --discards .", "cannot write ."),
        ("d.b8 --observables o.01 --discards results/recorded/stats.csv", "would overwrite the statistics"),
    ],
)
def test_a_refusal_changes_no_file(command, arguments, message):
    write("short.01", None, FLIPS[:8192])
    write("few.b8", EVENTS[:10])
    Path("empty.b8").touch()
    Path("p.01").write_text("earlier")
    os.link("d.b8", "link.b8")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = command(f"{DECODE} {arguments} --predictions p.01")
    assert (code, out) == (2, "")
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_circuit_without_noise_is_refused():
    with pytest.raises(qc.InputError, match="has no noise"):
        qc.decode_file(CIRCUIT.without_noise(), "d.b8")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
@pytest.mark.parametrize("cut", [0, 1])
def test_a_pipe_is_read_once_and_a_late_fault_in_it_leaves_no_predictions(command, cut):
    os.mkfifo("pipe.b8")
    data = Path("d.b8").read_bytes()[: 3 * SHOTS - cut]
    threading.Thread(target=Path("pipe.b8").write_bytes, args=[data], daemon=True).start()
    code, _, err = command(f"{DECODE} pipe.b8 --predictions p.01")
    if cut:
        assert (code, sorted(os.listdir())) == (2, ["d.b8", "m.dem", "o.01", "pipe.b8"])
        assert "3 bytes, and the file's 24,767 bytes" in err
    else:
        assert np.array_equal(read("p.01"), EXPECTED)


def test_a_file_that_fits_but_looks_wrong_is_warned_of(command):
    write("narrow.hits", EVENTS[:, :16])
    assert "only the first 16 of the 24 detectors" in command(f"{DECODE} narrow.hits")[2]
    assert (
        "no observable in narrow.hits ever flips"
        in command(f"{DECODE} narrow.hits --appended-observables")[2]
    )
    for name in ("both.dets", "both.b8"):
        write(name, EVENTS, FLIPS)
        assert "seems to hold observables too" in command(f"{DECODE} {name}")[2]
    assert not command(f"{DECODE} d.b8")[2]


class Choosy(sinter.Decoder):
    """Discards a shot whose first detector fires."""

    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = bit_packed_detection_event_data
        answers = np.column_stack([np.ones(len(shots), np.uint8), shots[:, 0] & 1])
        shots[:] = 0
        return answers


def test_a_users_decoder_may_discard_shots():
    found = qc.decode_file(MODEL, "d.b8", "o.01", decoder=Choosy(), predictions="p.01")
    assert (found.discards, found.errors) == (EVENTS[:, 0].sum(), (~EVENTS[:, 0] & ~FLIPS[:, 0]).sum())
    assert np.array_equal(read("p.01")[:, 0], ~EVENTS[:, 0])


@pytest.mark.parametrize("format", ["b8", "r8", pytest.param("01", marks=pytest.mark.slow)])
def test_memory_does_not_grow_with_the_file(format):
    write(f"d.{format}", EVENTS)
    data, peaks = Path(f"d.{format}").read_bytes(), []
    for copies in (1, 4, 24):
        Path(f"d.{format}").write_bytes(data * copies)
        tracemalloc.start()
        assert (
            qc.decode_file(MODEL, f"d.{format}", decoder=Choosy(), predictions="p.01").shots == copies * SHOTS
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 20 * SHOTS  # Less than a byte for each further shot.
