"""The ensemble decoder's failures against published counts, and its speed against other decoders.

`accuracy` decodes fresh shots until it has enough failures. `speed` gives relay and the lower efforts turns
on one core, in batches large enough to keep relay's lanes full. `slow` does so for effort 3 and Tesseract.
All add rows to one CSV file, from which `report` prints the tables and draws the figure.

PUBLISHED is a CSV file with the columns circuit, decoder, shots and failures, beside the circuits that it
names. The circuits lose their detectors' coordinates.
"""

import argparse
import collections
import csv
import math
import re
import time
from pathlib import Path

import numpy as np
import stim

import qsim_codes as qc
from benchmarks import _tables as tables
from benchmarks._race import pin_to_one_core

RELAY, TESSERACT, RELEASED = "relay(osd_order=7)", 'tesseract(preset="long")', "auto of 0.1"
EFFORTS = [f"ensemble(effort={effort})" for effort in (1, 2, 3)]
FIELDS = ["measure", "circuit", "decoder", "shots", "failures", "seconds"]


class Entrant:
    """A decoder on a circuit, in batches that grow until they take about ``turn`` seconds."""

    def __init__(self, path: Path, spec: str, turn: float, seed: int, batch: int = 256) -> None:
        circuit = stim.Circuit(re.sub(r"DETECTOR\([^)]*\)", "DETECTOR", path.read_text()))
        try:
            model = circuit.detector_error_model(decompose_errors=True)
        except ValueError:
            model = circuit.detector_error_model()
        self._decoder = qc.decoder("auto" if spec == RELEASED else spec).compile_decoder_for_dem(dem=model)
        if spec == RELEASED and "ensemble" in repr(self._decoder.choice):  # Its other choices are today's.
            solutions = 3 if len(re.findall(r" [DL]\d", str(model.flattened()))) <= 20_000 else 1
            self._decoder = qc.decoder(f"relay({solutions=}, osd_order=7)").compile_decoder_for_dem(dem=model)
        self._sampler, self._turn = circuit.compile_detector_sampler(seed=seed), turn
        self._batch, self.shots, self.failures, self.seconds = 1 if spec == TESSERACT else batch, 0, 0, 0.0

    def take_turn(self) -> None:
        events, flips = self._sampler.sample(self._batch, bit_packed=True, separate_observables=True)
        start = time.process_time()
        predictions = self._decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        took = time.process_time() - start
        self.shots, self.seconds = self.shots + self._batch, self.seconds + took
        self.failures += int((predictions != flips).any(axis=1).sum())
        self._batch = min(max(self._batch, int(self._batch * min(8, self._turn / (took + 1e-9)))), 1 << 16)


def record(out: Path, measure: str, path: Path, spec: str, entrant: Entrant) -> None:
    row = [measure, path.name, spec, entrant.shots, entrant.failures, round(entrant.seconds, 3)]
    is_new = not out.exists()
    with out.open("a", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([FIELDS] * is_new + [row])
    print(*row, flush=True)


def accuracy(path: Path, options: argparse.Namespace) -> None:
    for spec in options.decoder or [RELEASED, *EFFORTS]:
        entrant = Entrant(path, spec, 2, options.seed)
        while entrant.failures < options.failures and entrant.seconds < (options.seconds or 1800):
            entrant.take_turn()
        record(options.out, "accuracy", path, spec, entrant)


def speed(path: Path, options: argparse.Namespace) -> None:
    usual = [RELAY, RELEASED, *EFFORTS[:2]] if options.measure == "speed" else [*EFFORTS[1:], TESSERACT]
    seconds, batch = options.seconds or 2, 2048 if options.measure == "speed" else 256
    entrants = {
        spec: Entrant(path, spec, seconds / 4, options.seed, batch) for spec in options.decoder or usual
    }
    for share in (0.25, 0.5, 0.75, 1):
        for spec, entrant in entrants.items():
            while entrant.seconds < share * seconds * (5 if spec == TESSERACT else 1):
                entrant.take_turn()
    for spec, entrant in entrants.items():
        record(options.out, options.measure, path, spec, entrant)


def totals(out: Path) -> dict[tuple[str, str, str], np.ndarray]:
    """Shots, failures and seconds by measure, circuit and decoder. Repeat a run only with another seed."""
    sums = collections.defaultdict(lambda: np.zeros(3))
    for row in csv.DictReader(out.read_text().splitlines()):
        sums[row["measure"], row["circuit"], row["decoder"]] += [float(row[key]) for key in FIELDS[3:]]
    return dict(sums)


def excess(counts: np.ndarray, published: dict[str, str]) -> tuple[float, float]:
    """The ratio to the published rate, and the factor by which its 95% interval reaches either way."""
    (shots, failures, _), theirs = counts, int(published["failures"])
    ratio = failures / shots / (theirs / int(published["shots"]))
    return ratio, math.exp(1.96 * math.sqrt(1 / max(failures, 1) + 1 / theirs))


def report(published: list[dict[str, str]], out: Path) -> None:
    sums, specs = totals(out), [RELEASED, *EFFORTS]
    tables.table("circuit", "decoder", "failures", "shots", "over the published rate", "95% interval")
    for row in published:
        for spec in specs:
            if (counts := sums.get(("accuracy", row["circuit"], spec))) is not None:
                ratio, factor = excess(counts, row)
                cells = (f"{counts[1]:,.0f}", f"{counts[0]:,.0f}", f"{ratio:.2f}")
                tables.row(row["circuit"], spec, *cells, f"{ratio / factor:.2f} to {ratio * factor:.2f}")
    speeds = {row["circuit"]: relative_speeds(sums, row["circuit"]) for row in published}
    pairs = [(EFFORTS[1], RELAY), (EFFORTS[0], RELEASED), (EFFORTS[1], EFFORTS[2]), (EFFORTS[1], TESSERACT)]
    tables.table("circuit", "shots per second", *(" over ".join(pair) for pair in pairs), "Tesseract's shots")
    for name, known in speeds.items():
        shots, _, seconds = sums["speed", name, EFFORTS[1]]
        ratios = (f"{known[ours] / known[theirs]:,.1f}" if theirs in known else "" for ours, theirs in pairs)
        timed = sums.get(("slow", name, TESSERACT), [0])[0]
        tables.row(name, f"{shots / seconds:,.0f}", *ratios, f"{timed:.0f}")
    draw(published, sums, speeds, out.with_name("accuracy-and-speed.png"))


def relative_speeds(sums: dict, circuit: str) -> dict[str, float]:
    """Each decoder's speed over that of the default effort in the same run."""
    rates = {key: shots / seconds for key, (shots, _, seconds) in sums.items() if key[1] == circuit}
    return {
        spec: rate / rates[measure, circuit, EFFORTS[1]]
        for (measure, _, spec), rate in rates.items()
        if measure != "accuracy"
    }


def draw(published: list[dict[str, str]], sums: dict, speeds: dict, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for spec, marker in zip([RELEASED, *EFFORTS], "sv^o", strict=True):
        rows = [row for row in published if ("accuracy", row["circuit"], spec) in sums]
        rows = [row for row in rows if row["decoder"].startswith("Tesseract")]
        ratio, factor = np.array([excess(sums["accuracy", row["circuit"], spec], row) for row in rows]).T
        faster = [speeds[row["circuit"]][spec] / speeds[row["circuit"]][TESSERACT] for row in rows]
        bars = [ratio - ratio / factor, ratio * factor - ratio]
        axes.errorbar(faster, ratio, bars, fmt=marker, label=spec, elinewidth=0.6, markersize=5)
    axes.plot(1, 1, "k*", markersize=11, label="Tesseract, long beam")
    axes.axhline(1, color="grey", linewidth=0.6, zorder=0)
    axes.set(xscale="log", yscale="log", xlabel="speed over Tesseract's", ylabel="failures over Tesseract's")
    axes.set_yticks(ticks := [0.5, 0.7, 1, 1.5, 2, 3, 5, 10], map(str, ticks))
    axes.set_yticks([], minor=True)
    axes.legend(title="one point per circuit")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["accuracy", "speed", "slow", "report"])
    parser.add_argument("published", type=Path)
    parser.add_argument("names", nargs="*", default=[""], help="parts of the circuits' names")
    parser.add_argument("--decoder", action="append")
    parser.add_argument("--failures", type=int, default=100)
    parser.add_argument("--seconds", type=float, help="for each decoder on each circuit")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--out", type=Path, default=Path("results/ensemble/counts.csv"))
    options = parser.parse_args()
    pin_to_one_core()
    rows = list(csv.DictReader(options.published.read_text().splitlines()))
    rows = [row for row in rows if any(name in row["circuit"] for name in options.names)]
    if options.measure == "report":
        report(rows, options.out)
        return
    measure = accuracy if options.measure == "accuracy" else speed
    for row in rows:
        measure(options.published.parent / row["circuit"], options)


if __name__ == "__main__":
    main()
