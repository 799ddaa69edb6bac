"""A whole run on a code of 1,048,576 qubits: built, sampled and decoded by one worker."""

import tempfile
import time

from benchmarks.overheads import peak_of_run


def main():
    flags = ["--code=spielman(k=262144)", "--p=0.04", "--basis=XZ", "--decoder=error_reduction(bp)"]
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        peak = peak_of_run([*flags, "--max-shots=64", "--workers=1", f"--out={folder}"], output=None)
    print(f"{time.perf_counter() - start:.0f} s; the processes' peaks sum to {peak / 1024:.1f} GiB")


if __name__ == "__main__":
    main()
