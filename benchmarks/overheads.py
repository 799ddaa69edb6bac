"""What the framework adds: a whole run against bare sinter, memory against shots, and start-up."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import qsim_codes as qc

BIN = Path(sys.executable).parent
SIZES, RATES = (8, 12, 16), (0.08, 0.10, 0.12)


def seconds(*command) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - start


def run_against_sinter(folder: Path, shots: int, repeats: int) -> None:
    """sinter gets the same circuits ready-made, and does not plot."""
    for d in SIZES:
        for p in RATES:
            qc.circuit(qc.toric(d), "bit_flip", p).to_file(folder / f"d={d},p={p}.stim")
    flags = [f"--code=toric(d={d})" for d in SIZES] + [f"--p={p}" for p in RATES]
    ours = [BIN / "qsim-codes", "run", *flags, "--noise=bit_flip", "--decoder=matching", "--max-shots"]
    theirs = [BIN / "sinter", "collect", "--circuits", *folder.glob("*.stim"), "--decoders", "pymatching"]
    theirs += ["--processes", "auto", "--quiet", "--max_shots", shots, "--save_resume_filepath"]
    seconds(*ours, 1, "--out", folder / "warm")
    for repeat in range(repeats):
        bare = seconds(*theirs, folder / f"{repeat}.csv")
        whole = seconds(*ours, shots, "--out", folder / str(repeat))
        print(f"run {whole:.1f} s, bare sinter {bare:.1f} s: ratio {whole / bare:.2f}", flush=True)


def memory_against_shots(folder: Path) -> None:
    for shots in (100_000, 1_000_000, 30_000_000):
        flags = ["--code=toric(d=6)", "--p=0.05", "--decoder=bp_osd", f"--max-shots={shots}"]
        peak = peak_of_run([*flags, f"--out={folder / str(shots)}"])
        print(f"{shots:,} shots of bp_osd: the processes' peaks sum to {peak:.0f} MiB", flush=True)


def peak_of_run(flags: list[str], output=subprocess.DEVNULL) -> float:
    """The sum of the peaks of a run's processes in MiB, read from /proc, so this needs Linux."""
    process = subprocess.Popen(
        [sys.executable, "-m", "qsim_codes", "run", *flags], stdout=output, stderr=output
    )
    peaks: dict[str, int] = {}
    while process.poll() is None:
        peaks |= peak_kilobytes(str(process.pid))
        time.sleep(0.02)
    assert process.returncode == 0
    return sum(peaks.values()) / 1024


def peak_kilobytes(pid: str) -> dict[str, int]:
    try:
        peaks = {pid: int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])}
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                peaks |= peak_kilobytes(child)
    except (OSError, IndexError):  # It has just ended.
        return {}
    return peaks


def start_up() -> None:
    print(f"--help: {sorted(seconds(BIN / 'qsim-codes', '--help') for _ in range(5))[2]:.2f} s (median of 5)")
    build = seconds(BIN / "qsim-codes", "circuit", "toric(d=71)", "--p=0.1", "--basis=XZ")
    print(f"the circuit of toric(d=71), 10,082 qubits, from the command line: {build:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=450_000, help="for each of the nine tasks")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        run_against_sinter(Path(folder), arguments.shots, arguments.repeats)
        memory_against_shots(Path(folder))
    start_up()


if __name__ == "__main__":
    main()
