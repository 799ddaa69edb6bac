"""A whole run of the 33-symbol approximate code on one worker, unique against galois, and interleaved."""

import argparse
import resource
import tempfile
import time

import numpy as np

import qsim_codes as qc

BASE = "folded_reed_solomon(q=1024, n=1023, k=31, m=31)"


def headline(shots: int) -> None:
    for code, decoder in ((BASE, "unique"), (f"approximate({BASE})", "list")):
        study = qc.Study(codes=code, noise="adversary(11)", basis="XZ", decoders=decoder, max_shots=shots)
        start = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            [stats] = qc.run(study, out=folder, workers=1)
        seconds = time.monotonic() - start
        print(
            f"{code}, {decoder}: {stats.errors:,} of {stats.shots:,} shots fail; "
            f"{stats.shots / seconds:.0f} shots per second, start-up included"
        )
    peaks = [
        resource.getrusage(who).ru_maxrss >> 10 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    ]
    print(f"peak memory: {peaks[0]} MiB in this process, {peaks[1]} MiB in the largest other")


def race(q: int, n: int, k: int, shots: int) -> None:
    """Both decode the X and the Z part of the same errors, at the full radius. Ours starts from syndromes."""
    import galois

    code, random, field = qc.reed_solomon(q, n, k), np.random.default_rng(0), galois.GF(q)
    errors = np.zeros((shots, 2, n), np.int32)
    for row in errors:
        row[:, random.choice(n, (n - k) // 4, replace=False)] = random.integers(1, q, size=(2, (n - k) // 4))
    syndromes, correct = code.syndrome(errors.reshape(shots, -1)), qc.unique().corrector(code)
    peer, words = galois.ReedSolomon(n, (n + k) // 2, field=field), field(errors.reshape(-1, n))
    correct(syndromes[:1], None), peer.decode(words[:1])
    start = time.process_time()
    ours = correct(syndromes, None)
    middle = time.process_time()
    theirs = peer.decode(words)
    end = time.process_time()
    assert np.array_equal(ours, errors.reshape(shots, -1))
    assert not theirs.any()
    print(
        f"reed_solomon({q}, {n}, {k}): unique takes {(middle - start) / shots * 1e3:.3g} ms a shot, "
        f"{(end - middle) / (middle - start):.0f} times as fast as galois"
    )


def past_half_the_distance(shots: int) -> None:
    """The three decoders on the same random errors."""
    code, random = qc.reed_solomon(256, 255, 1), np.random.default_rng(0)
    correctors = {name: qc.decoder(name).corrector(code) for name in ("unique", "list", "interleaved")}
    for w in (63, 72, 83, 84, 85):
        errors = qc.weight(w).source(code, 0, "XZ")(shots, random).rows
        syndromes = code.syndrome(errors)
        for name, correct in correctors.items():
            count = 2 if name == "list" else shots
            correct(0 * syndromes[:1], None)
            start = time.process_time()
            failed = (correct(syndromes[:count], None) != errors[:count]).any(axis=1).sum()
            milliseconds = (time.process_time() - start) / count * 1e3
            print(f"{w} errors, {name}: {failed:,} of {count:,} fail, {milliseconds:.3g} ms a shot")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=10_000)
    headline(parser.parse_args().shots)
    for sizes in ((32, 31, 1, 300), (256, 255, 191, 100), (1024, 1023, 31, 20)):
        race(*sizes)
    past_half_the_distance(2000)
