import pytest
import stim

import qsim_codes as qc


@pytest.mark.parametrize(
    ("name", "form", "p"),
    [
        ("chip,p=0.002", "b8", 0.002),
        ("chip,p=0.01", "b8", 0.01),
        ("chip,p=1.5e-3", "01", 0.0015),
        ("chip,p=0.002.01", "01", 0.002),
        ("chip,p=0.002.bin", "b8", 0.002),
    ],
)
def test_a_number_that_ends_a_name_is_not_cut_off_as_its_extension(tmp_path, name, form, p):
    (path := tmp_path / name).write_bytes(b"\3\0" if form == "b8" else b"11\n00\n")
    model = stim.DetectorErrorModel("error(0.1) D0 L0")
    found = qc.decode_file(model, path, appended_observables=True, detectors_format=form)
    assert (found.shots, found.errors, found.stats.json_metadata["p"]) == (2, 0, p)
