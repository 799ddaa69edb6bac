"""Start-up, the demo and the decoders, against release 0.1.0. A ratio below 1 means that today is quicker."""

import argparse
import functools
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks._release import CURRENT, python, release_tree, run_code

GROSS = 'bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")'
MEMORY = {"experiment": "memory", "rounds": 5}
# The decoder, the arguments of qc.circuit, and shots for about a second.
DECODING = [
    ("bp_osd", {"code": GROSS, "noise": "bit_flip", "p": 0.04}, 200_000),
    ("bp_osd", {"code": "color(d=5)", "noise": "uniform", "p": 0.001} | MEMORY, 100_000),
    ("relay", {"code": "color(d=5)", "noise": "uniform", "p": 0.001} | MEMORY, 100_000),
    ("relay", {"code": GROSS, "noise": "si1000", "p": 0.002} | MEMORY, 2000),
    ("matching", {"code": "surface(d=7)", "noise": "uniform", "p": 0.003} | MEMORY, 100_000),
    ("unique", {"code": "quantum_bch(127, 9)", "noise": "depolarizing", "p": 0.02}, 100_000),
]
DECODE = """
import ast, sys, time
import qsim_codes as qc
from benchmarks._race import pin_to_one_core

pin_to_one_core()
decoder, arguments, shots = ast.literal_eval(sys.argv[1])
if "color" in arguments["code"] and hasattr(qc, "schedule"):
    arguments["schedule"] = "edge_coloring"
circuit = qc.circuit(**arguments)
dem = circuit.detector_error_model(decompose_errors=decoder == "matching", approximate_disjoint_errors=True)
decode = qc.decoder(decoder).compile_decoder_for_dem(dem=dem).decode_shots_bit_packed
sampler = circuit.compile_detector_sampler(seed=1)
detectors, _ = sampler.sample(shots, bit_packed=True, separate_observables=True)
decode(bit_packed_detection_event_data=detectors[:64])
start = time.process_time()
for first in range(0, shots, 10_000):
    decode(bit_packed_detection_event_data=detectors[first : first + 10_000])
print(time.process_time() - start)
"""


def command_seconds(tree: Path, *words: object) -> float:
    start = time.perf_counter()
    python(tree, "-m", "qsim_codes", *words)
    return time.perf_counter() - start


def help_seconds(tree: Path, small: bool) -> float:
    return command_seconds(tree, "--help")


def demo_seconds(tree: Path, small: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        limit = ["--max-shots=200"] * small
        return command_seconds(tree, "run", CURRENT / "experiments" / "demo.toml", "--out", folder, *limit)


def decoding_seconds(decoder: str, arguments: dict, shots: int, tree: Path, small: bool) -> float:
    """Processor time on one core. Both trees write the same circuit, and so decode the same shots."""
    return float(run_code(tree, DECODE, (decoder, arguments, 64 if small else shots)))


def compare(name: str, seconds: Callable[[Path, bool], float], repeats: int, quick: bool) -> None:
    """The trees take turns at going first, so that a drift in the machine's speed hits them alike."""
    times: dict[Path, list[float]] = {release_tree(): [], CURRENT: []}
    for tree in times:
        seconds(tree, True)  # It compiles the kernels.
    for repeat in range(1 if quick else repeats):
        for tree in list(times)[:: -1 if repeat % 2 else 1]:
            times[tree].append(seconds(tree, quick))
    before, now = map(statistics.median, times.values())
    ratios = [new / old for old, new in zip(*times.values(), strict=True)]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"| {name} | {before:.3g} | {now:.3g} | {now / before:.2f} | {spread} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="few shots and no repeats, to see that it runs")
    quick = parser.parse_args().quick
    print("| median seconds | release | today | ratio | ratios of single turns |\n" + "| --- " * 5 + "|")
    compare("`--help`", help_seconds, 20, quick)
    compare("the demo", demo_seconds, 4, quick)
    for decoder, arguments, shots in DECODING:
        code = arguments["code"].replace(GROSS, "[[144, 12, 12]]")
        name = f"`{decoder}`, {shots:,} shots of {code} under {arguments['noise']} {arguments['p']}"
        compare(name, functools.partial(decoding_seconds, decoder, arguments, shots), 4, quick)


if __name__ == "__main__":
    main()
