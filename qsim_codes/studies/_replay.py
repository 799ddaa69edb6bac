"""Decoding saved shots again."""

import os
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.errors import InputError
from qsim_codes.formats._recognition import FAILURES, expecting
from qsim_codes.formats._stim import parse_circuit, parse_model, require_bounded_model
from qsim_codes.results._failures import read_failures
from qsim_codes.results._schema import DECODER_CHOICE
from qsim_codes.sampling._choices import recorded_decoder
from qsim_codes.sampling._scorer import verdicts
from qsim_codes.sampling._setting import decoding_problem
from qsim_codes.spec._provenance import provenance_of

MAX_BITS = 2**32


class Replay(NamedTuple):
    """Saved shots and what a decoder made of them. The arrays are boolean, with one row per shot.

    ``circuit`` is a detector error model if the study sampled one.
    """

    decoder: str
    circuit: stim.Circuit | stim.DetectorErrorModel
    detectors: np.ndarray
    observables: np.ndarray
    predictions: np.ndarray
    failed: np.ndarray
    discarded: np.ndarray
    seconds: float


def replay(path: str | os.PathLike[str], decoder: sinter.Decoder | str | None = None) -> Replay:
    """Decode the shots in a file that ``save_failures`` wrote, by default with the decoder that failed."""
    path = Path(path)
    with expecting(FAILURES, path):
        header, shots = read_failures(path)
    if is_model := "model" in header:
        circuit = parse_model(header["model"], subject := f"the model in {path}")
        require_bounded_model(circuit, subject)
    else:
        circuit = parse_circuit(header["circuit"], subject := f"the circuit in {path}")
    if not shots:
        raise InputError(f"{path} holds no shots. Run the study again with more shots.")
    if len(shots) * (width := circuit.num_detectors + circuit.num_observables) > MAX_BITS:
        raise InputError(
            f"{path} has {len(shots):,} shots of {width:,} bits, past the limit of {MAX_BITS:,} bits in all. "
            "Keep fewer of its lines."
        )
    detectors = _bits(shots, "detectors", circuit.num_detectors, path)
    observables = _bits(shots, "observables", circuit.num_observables, path)
    built = _saved_decoder(header, path) if decoder is None else decoders.build(decoder)
    name = str(provenance_of(built).given)
    try:
        problem = DecodingProblem.from_dem(circuit) if is_model else decoding_problem(circuit)
        decode = compile_decoder(built, problem).decode
    except (ValueError, IndexError) as error:
        raise InputError(f"{name} cannot decode {subject}: {error}") from None
    packed, flips = gf2.pack_bytes(detectors), gf2.pack_bytes(observables)
    start = time.monotonic()
    answers = decode(packed)
    seconds = time.monotonic() - start
    predictions = gf2.unpack_bytes(answers.predictions, circuit.num_observables).view(np.bool_)
    failed, discarded = verdicts(answers, flips)
    return Replay(name, circuit, detectors, observables, predictions, failed, discarded, seconds)


def _saved_decoder(header: dict[str, Any], path: Path) -> sinter.Decoder:
    """What ran, which for auto is its choice at the time."""
    metadata = header.get("metadata")
    choice = metadata.get(DECODER_CHOICE) if isinstance(metadata, dict) else None
    try:
        return recorded_decoder(choice if isinstance(choice, str) else header["decoder"])
    except InputError as error:
        raise InputError(f"{path} was decoded by {error} Give --decoder SPEC.") from None


def _bits(shots: dict[int, Any], key: str, width: int, path: Path) -> np.ndarray:
    bits = np.zeros((len(shots), width), np.bool_)
    for row, (line, shot) in enumerate(shots.items()):
        ones = shot.get(key) if isinstance(shot, dict) else None
        if not isinstance(ones, list) or not all(type(one) is int and 0 <= one < width for one in ones):
            raise InputError(
                f"{path}, line {line}: {key} must be a list of indices below {width}. Mend or remove it."
            )
        bits[row, ones] = True
    return bits
