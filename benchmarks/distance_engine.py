"""The distance engine beside release 0.1.0, from bare matrices, by processor time on one core.

Loading and compiling are not counted. Each part needs the files that its option names.
"""

import argparse
import json
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks._release import CURRENT, python, release_tree
from benchmarks._tables import table
from benchmarks.distance import PROOFS, RACES

TIMER = CURRENT / "benchmarks" / "_distance_timer.py"
TWO_GROSS = 'bivariate_bicycle(12, 12, "x^3+y^2+y^7", "y^3+x+x^2")'
# Hard enough to share, and each for another method.
SHARED = ['bivariate_bicycle(30, 6, "x^9+y+y^2", "y^3+x^25+x^26")', "random_css(136, 2)"]


def measured(tree: Path, problems: list[dict], core: int = -1) -> list[dict]:
    request = json.dumps({"problems": problems, "core": core})
    return [json.loads(line) for line in python(tree, TIMER, request).splitlines()]


def median(results: list[dict], key: str = "seconds") -> float:
    return statistics.median(result[key] for result in results)


def bounds(result: dict) -> str:
    return f"{result['lower']}" + f" to {result['upper']}" * (result["lower"] != result["upper"])


def two_gross_and_circuits(circuits: list[Path]) -> None:
    [before] = measured(release_tree(), [{"spec": TWO_GROSS}])
    table(
        "problem", "distance", "median seconds", "slowest", "the release's time on [[288, 12, 18]] over ours"
    )
    print(f"| [[288, 12, 18]], by the release | {bounds(before)} | {before['seconds']:.1f} | | 1 |")
    problems = {"[[288, 12, 18]]": {"spec": TWO_GROSS}, "surface(11) memory": {"memory": "surface(11)"}}
    for name, problem in (problems | {path.name: {"circuit": str(path)} for path in circuits}).items():
        runs = measured(CURRENT, [problem | {"seed": seed} for seed in range(3)])
        times = f"{median(runs):.2f} | {max(run['seconds'] for run in runs):.2f}"
        print(
            f"| {name} | {bounds(runs[0])} | {times} | {before['seconds'] / median(runs):.0f} |", flush=True
        )


def small_codes(folder: Path) -> None:
    table("code", "distance", "release's seconds", "today's seconds", "speed-up")
    problems = [{"folder": str(folder / name)} for name in RACES + PROOFS for _ in range(5)]
    turns = [[measured(tree, problems) for tree in (release_tree(), CURRENT)] for _ in range(7)]
    for index, name in enumerate(RACES + PROOFS):
        old, new = ([run for turn in turns for run in turn[side][5 * index :][:5]] for side in (0, 1))
        times = f"{median(old):.4f} | {median(new):.4f} | {median(old) / median(new):.2f}"
        print(f"| {name} | {bounds(new[0])} | {times} |", flush=True)


def two_workers() -> None:
    table("code", "bound to prove", "seconds on one worker", "on two", "speed-up", "peak MB")
    for spec, bound in zip(SHARED, (24, 14), strict=True):
        problems = [{"spec": spec, "at_least": bound, "workers": workers} for workers in (1, 2) * 3]
        runs = measured(CURRENT, problems, core=None)
        one, two = median(runs[::2], "wall"), median(runs[1::2], "wall")
        print(f"| `{spec}` | {bound} | {one:.1f} | {two:.1f} | {one / two:.2f} | {runs[-1]['megabytes']} |")


def leaderboard(path: Path, seconds: float) -> None:
    """The two trees run at once, on a core each."""
    claims = [json.loads(line) for line in path.read_text().splitlines()]
    problems = [{"leaderboard": str(path), "line": line, "seconds": seconds} for line in range(len(claims))]
    with ThreadPoolExecutor(2) as pool:
        sides = list(pool.map(measured, (release_tree(), CURRENT), [problems] * 2, (0, -1)))
    certified = [claim["d_is_exact"] for claim in claims]
    others = [not each for each in certified]
    small = [other and claim["n"] <= 400 for other, claim in zip(others, claims, strict=True)]
    questions = {
        "certified distances confirmed": (certified, lambda found, d: found["lower"] == found["upper"] == d),
        "other distances proved": (others, lambda found, _: found["lower"] == found["upper"]),
        "claimed upper bounds reached, n up to 400": (small, lambda found, d: found["upper"] <= d),
        "claimed upper bounds reached, any n": (others, lambda found, d: found["upper"] <= d),
    }
    table(f"at {seconds:g} s per code", "codes", "release", "today")
    for name, (asked, holds) in questions.items():
        counts = (
            sum(
                ask and holds(found, claim["d"])
                for ask, found, claim in zip(asked, side, claims, strict=True)
            )
            for side in sides
        )
        print(f"| {name} | {sum(asked)} | {' | '.join(map(str, counts))} |")
    table("code", "certified", "release", "today", "verdict")
    for claim, old, new in zip(claims, *sides, strict=True):
        assert max(old["lower"], new["lower"]) <= min(old["upper"], new["upper"]), claim["name"]
        is_refuted = not new["lower"] <= claim["d"] <= new["upper"]
        if is_refuted or not new["lower"] == new["upper"] == old["lower"]:
            row = claim["name"], claim["d_is_exact"], bounds(old), bounds(new), "refuted" * is_refuted
            print(f"| {' | '.join(map(str, row))} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--two-gross", nargs="*", type=Path, metavar="CIRCUIT", help="and these circuits")
    parser.add_argument("--codes", type=Path, help="the folder that benchmarks.distance takes")
    parser.add_argument("--workers", action="store_true", help="two workers against one")
    parser.add_argument(
        "--leaderboard", type=Path, help="the qldpc-challenge's codes, one JSON object per line"
    )
    parser.add_argument("--seconds", type=float, default=10, help="for each of the leaderboard's codes")
    options = parser.parse_args()
    if options.codes:
        small_codes(options.codes)
    if options.two_gross is not None:
        two_gross_and_circuits(options.two_gross)
    if options.workers:
        two_workers()
    if options.leaderboard:
        leaderboard(options.leaderboard, options.seconds)


if __name__ == "__main__":
    main()
