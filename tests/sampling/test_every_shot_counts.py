"""No shot leaves a rate uncounted, whatever it does to its decoder."""

import dataclasses

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.display.text._rare import described
from qsim_codes.results._in_flight import unfinished
from tests.studies.in_process import keep_work_here, sampled
from tests.studies.user_decoders import Allergic, Refusing

# The observable never flips, so a shot fails only by being refused.
HARD_AT_ONE_IN_FOUR = stim.Circuit("""
    X_ERROR(0.25) 0
    X_ERROR(1e-12) 1
    M 0 1
    DETECTOR rec[-2]
    OBSERVABLE_INCLUDE(0) rec[-1]
""")


@pytest.mark.parametrize(
    ("how", "options"), [("kill", {}), pytest.param("raise", {"save_failures": 1}, marks=pytest.mark.slow)]
)
def test_a_resumed_run_begins_with_the_shots_that_stopped_it(tmp_path, how, options):
    decoder = Allergic(str(tmp_path), how)
    study = qc.Study(codes="toric(7)", p=0.3, decoders=decoder, max_shots=300, **options)
    for _ in range(2):
        with pytest.raises(qc.RunError):
            qc.run(study, out=tmp_path, workers=1)
    (tmp_path / "cured").touch()
    [stats] = qc.run(study, out=tmp_path, workers=1)
    assert (stats.shots, (tmp_path / "meetings").read_text()) == (300, "xxx")
    assert not (tmp_path / ".in-flight").exists()


def test_a_shot_that_a_decoder_gives_up_on_is_a_failure(tmp_path):
    study = qc.Study(circuits=HARD_AT_ONE_IN_FOUR, decoders=Refusing(), max_shots=2000, seed=1)
    with pytest.warns(qc.StudyWarning, match="gave up on .* of the 2,000 shots"):
        [stats] = qc.run(dataclasses.replace(study, save_failures=2000), out=tmp_path, workers=1)
    assert stats.errors == stats.custom_counts["gave_up"] == pytest.approx(500, abs=80)
    with pytest.warns(qc.StudyWarning, match="too hard"):
        replayed = qc.replay(next(tmp_path.glob("failures/*")), Refusing())
    assert replayed.failed.sum() == replayed.detectors.sum() == stats.errors
    [saved] = tmp_path.glob("failures/*")
    saved.write_text(saved.read_text()[:-5])
    with pytest.warns(qc.StudyWarning, match="its shot is left out"):
        assert len(qc.replay(saved, "lookup").failed) == stats.errors - 1


def test_rare_counts_refused_shots_too():
    with pytest.warns(qc.StudyWarning, match="too hard"):
        [found] = qc.rare(qc.Study(circuits=HARD_AT_ONE_IN_FOUR, decoders=Refusing()), workers=1)
    assert found.rate == pytest.approx(0.25)
    assert found.caveats == ("the decoder gave up on some shots: they count as failures.",)
    assert f"Caveat, {found.caveats[0]}" in str(described(found).renderables[0])


@pytest.mark.parametrize("seed", [None, 1])
def test_giving_up_draws_one_message_and_workers_print_nothing(tmp_path, capfd, seed):
    circuits = [HARD_AT_ONE_IN_FOUR, HARD_AT_ONE_IN_FOUR + stim.Circuit("TICK")]
    study = qc.Study(circuits=circuits, decoders=Refusing(), max_shots=200, seed=seed)
    with pytest.warns(qc.StudyWarning) as shown:
        errors = sum(task.errors for task in qc.run(study, out=tmp_path, workers=1))
    [message] = (str(each.message) for each in shown)
    assert f"gave up on {errors} of the 400 shots of 2 tasks" in message
    assert message.endswith("Its first reason: too hard")
    assert capfd.readouterr().err == ""
    assert "too hard" not in (tmp_path / "stats.csv").read_text()


class Wrapping(sinter.Decoder, sinter.CompiledDecoder):
    """Reaches a built-in decoder through sinter's interface, which has no way to mark a refused shot."""

    def compile_decoder_for_dem(self, *, dem):
        compiled = Wrapping()
        compiled.inner = qc.window(Refusing()).compile_decoder_for_dem(dem=dem)
        return compiled

    def decode_shots_bit_packed(self, **shots):
        return self.inner.decode_shots_bit_packed(**shots)


def test_a_refusal_inside_a_users_decoder_is_a_failure_too():
    [stats] = sampled(qc.Study(circuits=HARD_AT_ONE_IN_FOUR, decoders=Wrapping(), max_shots=400, seed=1))
    assert stats.errors == stats.custom_counts["gave_up"] == pytest.approx(100, abs=35)


def test_a_damaged_note_of_a_batch_is_not_dropped_in_silence(tmp_path):
    (tmp_path / "blank").write_text("   ")
    (tmp_path / "damaged").write_text('{"tasks": ["a"], "se')
    with pytest.warns(qc.StudyWarning, match="damaged cannot be read") as shown:
        assert unfinished(tmp_path) == []
    assert (len(shown), [*tmp_path.iterdir()]) == (1, [])


def test_sos_fails_the_shots_whose_programs_are_too_large(monkeypatch, tmp_path):
    from qsim_codes.decoders.syndrome.lists.sos import _events

    monkeypatch.setattr(_events, "MAX_EVENTS", 0)
    keep_work_here(monkeypatch)
    code = "ael(surface(3), steane, random_regular(9, 7))"
    study = qc.Study(
        codes=code, noise="weight(1)", basis="XZ", decoders="sos(radius=1)", max_shots=12, seed=1
    )
    with pytest.warns(qc.StudyWarning, match="too large"):
        [stats] = qc.run(study, out=tmp_path)
    assert (stats.shots, stats.errors, stats.custom_counts["gave_up"]) == (12, 12, 12)


def test_under_stock_sinter_a_refused_shot_gets_no_correction():
    dem = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1 L0")
    compiled = qc.window(Refusing(1)).compile_decoder_for_dem(dem=dem)
    with pytest.warns(qc.StudyWarning, match="too hard"):
        answers = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=np.uint8([[2], [1], [2]]))
    assert answers.tolist() == [[1], [0], [1]]
