"""Decoders such as a user would write."""

import numpy as np
import sinter


class Constant(sinter.Decoder):
    """Predicts the same byte for every shot."""

    def __init__(self, value: int = 0):
        self.value = value

    def compile_decoder_for_dem(self, *, dem):
        return Answering(
            lambda shots: np.full((len(shots), (dem.num_observables + 7) // 8), self.value, "u1")
        )


class Answering(sinter.Decoder, sinter.CompiledDecoder):
    """Answers with a function of the shots, and remembers the model that it was given."""

    def __init__(self, answer):
        self.answer = answer
        self.models = []

    def compile_decoder_for_dem(self, *, dem):
        self.models.append(dem)
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return self.answer(bit_packed_detection_event_data)


def annotated(value: int = 0) -> sinter.Decoder:
    return Constant(value)


def quoted(value: int = 0) -> "sinter.Decoder":
    return Constant(value)


def unannotated(value=1):
    return Constant(value)


def not_a_decoder():
    return 3


ONE = Constant(1)
