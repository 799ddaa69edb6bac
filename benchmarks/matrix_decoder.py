"""matrix_decoder against ldpc's BpOsdDecoder, one syndrome a call, on the same syndromes."""

import argparse
import gc
import time

import ldpc
import numpy as np
import stim
from ldpc.ckt_noise import detector_error_model_to_check_matrices
from scipy import sparse

import qsim_codes as qc
from benchmarks._tables import row, table

TURNS = 20


def of_code(spec, p):
    code = qc.code(spec)
    return f"{spec}, p = {p}", code.hz, np.full(code.n, p), sparse.csr_array(code.logical_z[:, code.n :])


def of_circuit(name, circuit):
    dem = circuit.detector_error_model(approximate_disjoint_errors=True)
    found = detector_error_model_to_check_matrices(dem, allow_undecomposed_hyperedges=True)
    return name, found.check_matrix, found.priors, found.observables_matrix


def cases(files):
    """Each with the number of its syndromes."""
    for spec, rates, shots in [
        ("steane", (0.001, 0.01, 0.1), 100_000),
        ("surface(5)", (0.01, 0.05), 10_000),
        ("surface(7)", (0.001, 0.05), 10_000),
        ("toric(12)", (0.01, 0.05), 2000),
        ("color(7)", (0.01, 0.05), 10_000),
        ("bb(72)", (0.01, 0.04), 10_000),
        ("gross", (0.0001, 0.01, 0.04, 0.08), 5000),
    ]:
        yield from ((*of_code(spec, p), shots) for p in rates)
    for spec, p, shots in [("surface(5)", 0.001, 500), ("surface(5)", 0.005, 300), ("bb(72)", 0.002, 40)]:
        circuit = qc.circuit(spec, p=p, experiment="memory", rounds=5)
        yield *of_circuit(f"{spec}, 5 rounds, p = {p}", circuit), shots
    for file in files:
        yield *of_circuit(file, stim.Circuit.from_file(file)), 20


def theirs(checks, priors, schedule):
    return ldpc.BpOsdDecoder(
        sparse.csr_matrix(checks, copy=True),
        error_channel=list(priors),
        max_iter=30,
        bp_method="minimum_sum",
        ms_scaling_factor=0.85,
        schedule=schedule,
        osd_method="osd_0",
    )


def one_by_one(decoders, syndromes):
    """Each decoder's microseconds for a call, and its corrections. They take turns, in case of a drift."""
    seconds, corrections = dict.fromkeys(decoders, 0.0), {name: [] for name in decoders}
    for turn in map(list, np.array_split(syndromes, TURNS)):
        for name, decoder in decoders.items():
            decode, start = decoder.decode, time.process_time()
            found = [decode(syndrome) for syndrome in turn]
            seconds[name] += time.process_time() - start
            corrections[name] += found
    return {name: 1e6 * total / len(syndromes) for name, total in seconds.items()}, corrections


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", nargs="*", help="Further .stim files.")
    parser.add_argument("--decoder", action="append", default=["auto", "bp_osd"], help="A further spec.")
    parser.add_argument("--only", default="", help="Only the cases whose names hold this text.")
    options = parser.parse_args()
    gc.disable()  # As timeit does.
    specs = options.decoder
    table(
        "matrix",
        "size",
        "auto's choice",
        "ldpc, µs",
        *(f"speed of {spec}" for spec in specs),
        "speed of auto in a batch",
        "syndromes",
        *(f"failures of {name}" for name in ("ldpc", *specs)),
    )
    for name, checks, priors, logicals, shots in cases(options.circuits):
        if options.only not in name:
            continue
        errors = (np.random.default_rng(1).random((shots, len(priors))) < priors).astype(np.uint8)
        syndromes = np.ascontiguousarray((checks @ errors.T).T % 2, np.uint8)
        peers = {schedule: theirs(checks, priors, schedule) for schedule in ("parallel", "serial")}
        ours = {spec: qc.matrix_decoder(checks, priors, spec) for spec in specs}
        times, found = one_by_one(peers | ours, syndromes)
        peer = min(peers, key=times.get)  # The quicker of ldpc's schedules is the one to beat.
        for spec, decoder in ours.items():
            assert np.array_equal(decoder.decode(syndromes), found[spec])
        start = time.process_time()
        ours["auto"].decode(syndromes)
        batch = 1e6 * (time.process_time() - start) / shots
        row(
            name,
            "{:,} × {:,}".format(*checks.shape),  # noqa: RUF001
            ours["auto"].choice.partition("(")[0],
            f"{times[peer]:,.{2 if times[peer] < 10 else 0}f}",
            *(f"{times[peer] / took:.1f}" for took in (*map(times.get, specs), batch)),
            f"{shots:,}",
            *(int((logicals @ (errors ^ found[key]).T % 2).any(axis=0).sum()) for key in (peer, *specs)),
        )


if __name__ == "__main__":
    main()
