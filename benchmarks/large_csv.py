"""Reading and plotting a statistics file takes time linear in its rows."""

import tempfile
import time
from pathlib import Path

import sinter

import qsim_codes as qc


def write(path: Path, rows: int) -> None:
    tasks = [
        sinter.TaskStats(
            f"{d}-{i}", "matching", {"d": d, "p": i / 1000}, shots=1000, errors=i, seconds=0.1
        ).to_csv_line()
        for d in (3, 5, 7, 9)
        for i in range(1, 26)
    ]
    path.write_text("\n".join([sinter.CSV_HEADER, *tasks * (rows // len(tasks)), ""]))


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stats.csv")
        for rows in (100, 100_000, 1_000_000):
            write(path, rows)
            start = time.process_time()
            qc.read_stats(path)
            read = time.process_time()
            sinter.read_stats_from_csv_files(path)
            theirs = time.process_time()
            qc.plot(path, Path(folder, "plot.png"))
            print(
                f"{rows:,} rows: read {read - start:.2f} s (sinter {theirs - read:.2f} s), "
                f"read and plot {time.process_time() - theirs:.2f} s"
            )


if __name__ == "__main__":
    main()
