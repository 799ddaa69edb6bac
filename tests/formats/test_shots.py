import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.formats._shots import FORMATS, ShotFile, encoded


def random_bits(shots, width):
    """From empty shots to full ones, so that r8 has runs past 255."""
    random = np.random.default_rng(width)
    return random.random((shots, width)) < random.choice([0, 0.002, 0.3, 1], (shots, 1))


def written(folder, bits, format, observables=0):
    path = folder / f"shots.{format}"
    sizes = {"num_detectors": bits.shape[1] - observables, "num_observables": observables}
    stim.write_shot_data_file(data=bits, path=path, format=format, **sizes)
    return path


def read(path, detectors, observables=0, spare=0):
    batches = list(ShotFile(path, path.suffix[1:], "m.dem", detectors, observables, spare).batches(128))
    assert {len(batch) for batch in batches[:-1]} <= {128}
    return np.unpackbits(np.concatenate(batches), axis=1, count=detectors + observables, bitorder="little")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("detectors", "observables"), [(1, 0), (0, 3), (21, 3), (255, 0), (600, 12)])
def test_what_stim_writes_is_read(tmp_path, format, detectors, observables):
    bits = random_bits(320, detectors + observables)
    assert np.array_equal(read(written(tmp_path, bits, format, observables), detectors, observables), bits)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("width", [1, 12, 255, 510])
def test_what_is_written_is_what_stim_writes(tmp_path, format, width):
    bits = random_bits(128, width)
    ours = b"".join(encoded(half.astype(np.uint8), format) for half in np.split(bits, 2))
    assert ours == written(tmp_path, bits, format, width).read_bytes()


@pytest.mark.parametrize(
    ("format", "width", "message"),
    [
        ("01", 20, "line 1 has 20 bits. Check"),
        ("01", 26, "line 1 has 26 bits. If each shot ends with its observables"),
        ("b8", 30, "a shot takes 3 bytes, and the file's 256 bytes are no multiple of that. If each"),
        ("b8", 24, "shots of 3 bytes, shot . has at least 24 bits"),
        ("ptb64", 30, "64 shots take 184 bytes, and the file's 240 bytes"),
        ("r8", 30, "does not end after 23 bits, and its shots seem to have 30 bits. Check"),
        ("r8", 26, "seem to have 26 bits. If each"),
        ("r8", 9, "seem to have 9 bits"),
        ("hits", 30, "names bit 29, which takes 30 bits"),
        ("dets", 30, "names D29, which takes 30 detectors and not 23"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_both_sizes(tmp_path, format, width, message):
    with pytest.raises(qc.InputError, match=f"does not fit m.dem, which has 23 detectors: .*{message}"):
        read(written(tmp_path, random_bits(64, width), format), 23, spare=3)


@pytest.mark.parametrize("format", ["01", "b8", "r8", "ptb64"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, format):
    path = written(tmp_path, np.ones((192, 24), np.bool_), format)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(qc.InputError, match="does not fit"):
        read(path, 24)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("01", "# run 7\r\n101\r\n\r\n0,0,0 \r\n0 1 0"),
        ("hits", "# run 7\r\n2, 0\r\n\r\n1 # late"),
        ("dets", "shot  D2\tD0 \r\n\r\nshot\r\nshot D1"),
    ],
)
def test_text_is_read_as_people_save_it(tmp_path, format, text, encoding):
    (path := tmp_path / f"shots.{format}").write_bytes(text.encode(encoding))
    assert read(path, 3).tolist() == [[1, 0, 1], [0, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("01", "101\n121\n", "line 2: '121' is not a shot"),
        ("01", "101\n1 1\n", "line 2 has 2 bits"),
        ("01", "1" * 2**21, "line 1 has over"),
        ("hits", "1\n-1\n", "line 2: '-1' is not a shot"),
        ("hits", "1\n0,1,0\n", "line 2: '0,1,0' names a bit twice"),
        ("dets", "shot\nshot M0\n", "line 2: 'shot M0' is not a shot"),
        ("dets", "shot L1\n", "names L1, which takes 2 observables and not 1"),
    ],
    ids=range(7),
)
def test_a_bad_line_is_named(tmp_path, format, text, message):
    (path := tmp_path / f"shots.{format}").write_text(text)
    with pytest.raises(qc.InputError, match=message):
        read(path, 3, spare=1)
