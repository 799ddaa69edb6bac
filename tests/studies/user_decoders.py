"""Decoders as a user would write them, some of which misbehave."""

import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import sinter

import qsim_codes as qc


class Constant(sinter.Decoder, sinter.CompiledDecoder):
    """Gives the same answer to every shot, for up to eight observables."""

    def __init__(self, answer: int = 0):
        self.answer = answer

    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return np.full((len(bit_packed_detection_event_data), 1), self.answer, np.uint8)


class Discarding(Constant):
    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return np.ones((len(bit_packed_detection_event_data), 2), np.uint8)


class Failing(Constant):
    def __init__(self, how: str):
        self.how = how

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        if self.how == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.how == "exit":
            os._exit(0)
        raise ZeroDivisionError("the decoder's own words")


class Slow(Constant):
    """Leaves a file named after its session, which is the id of the process that runs the workers."""

    def __init__(self, folder: str):
        self.answer, self.folder = 0, folder

    def decode_shots_bit_packed(self, **shots):
        Path(self.folder, f"{os.getsid(0)}.session").touch()
        time.sleep(0.02)
        return super().decode_shots_bit_packed(**shots)


class Unpicklable(Constant):
    def __init__(self):
        self.lock = threading.Lock()


class Unfinished(sinter.Decoder):
    pass


class Noting(Constant):
    """Notes each compilation and each shot in files named after its process."""

    def __init__(self, folder: str, seconds_a_shot: float = 0.0):
        self.answer, self.folder, self.seconds_a_shot = 0, folder, seconds_a_shot

    def compile_decoder_for_dem(self, *, dem):
        self._note("compiled", "once\n")
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = bit_packed_detection_event_data
        self._note("shots", "".join(shot.tobytes().hex() + "\n" for shot in shots))
        time.sleep(self.seconds_a_shot * len(shots))
        return super().decode_shots_bit_packed(bit_packed_detection_event_data=shots)

    def _note(self, kind, text):
        with Path(self.folder, f"{os.getpid()}.{kind}").open("a") as file:
            file.write(text)


class Scribbling(Constant):
    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        bit_packed_detection_event_data[:] = 0
        return super().decode_shots_bit_packed(
            bit_packed_detection_event_data=bit_packed_detection_event_data
        )


class Allergic(Constant):
    """Misbehaves on the first shot that it ever sees, whenever that comes back, until a file cures it."""

    def __init__(self, folder: str, how: str):
        self.answer, self.folder, self.how = 0, folder, how

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = [shot.tobytes().hex() for shot in bit_packed_detection_event_data]
        allergen = Path(self.folder, "allergen")
        if not allergen.exists():
            allergen.write_text(shots[0])
        if allergen.read_text() in shots:
            with Path(self.folder, "meetings").open("a") as file:
                file.write("x")
            if not Path(self.folder, "cured").exists():
                Failing(self.how).decode_shots_bit_packed(bit_packed_detection_event_data=None)
        return super().decode_shots_bit_packed(bit_packed_detection_event_data=shots)


class Refusing(Constant):
    """Gives up on any batch with a shot whose first detector fired."""

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        if (bit_packed_detection_event_data[:, 0] & 1).any():
            raise qc.GaveUp("too hard")
        return super().decode_shots_bit_packed(
            bit_packed_detection_event_data=bit_packed_detection_event_data
        )
