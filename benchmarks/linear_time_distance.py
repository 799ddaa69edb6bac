"""Search the Spielman-type codes for light logical operators, with controls that show each search's reach.

The released degrees are one control, and words planted in the first stage are another.
"""

import argparse
import time

import networkx as nx
import numpy as np

import qsim_codes as qc
from benchmarks.search_degrees import log_expected_words
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._construction import Stages, built_by


def beam_search(checks: Matrix, largest: int, width: int) -> int | None:
    """The weight of the first word found by growing the sets of columns that violate the fewest checks."""
    random, by_column, counting = np.random.default_rng(0), gf2.mod2(checks.T), checks.astype(np.int16)
    degrees, names = gf2.row_weights(by_column), random.integers(1 << 62, size=checks.shape[1])
    chosen, syndromes, keys = np.arange(len(degrees))[:, None], by_column, names
    while len(chosen) and chosen.shape[1] < largest:
        shared = syndromes.astype(np.int16) @ counting
        parents, columns = gf2.entry_rows(shared), shared.indices
        violated = gf2.row_weights(syndromes)[parents] + degrees[columns] - 2 * shared.data
        # There is room for the sets that repeat, or that take a column twice.
        room = width * (chosen.shape[1] + 3)
        cutoff = np.searchsorted(np.cumsum(np.bincount(violated)), room)
        ties = np.flatnonzero(violated == cutoff)
        best = np.append(np.flatnonzero(violated < cutoff), random.choice(ties, min(len(ties), room), False))
        best = best[(chosen[parents[best]] != columns[best, None]).all(axis=1)]
        best = best[np.unique(keys[parents[best]] ^ names[columns[best]], return_index=True)[1]]
        best = best[np.argsort(violated[best], kind="stable")[:width]]
        parents, columns = parents[best], columns[best]
        chosen, keys = np.column_stack([chosen[parents], columns]), keys[parents] ^ names[columns]
        if not violated[best].all():
            return chosen.shape[1]
        syndromes = gf2.mod2(syndromes[parents] + by_column[columns])
    return None


def planted(checks: Matrix, weight: int, seed: int) -> Matrix:
    """With its first columns replaced by a random word of columns of weight four, which has no 4-cycle."""
    edges = np.array(nx.random_regular_graph(4, weight, seed).edges)
    rows = np.random.default_rng(seed).choice(checks.shape[0], len(edges), replace=False)
    word = gf2.from_entries(np.repeat(rows, 2), edges.ravel(), (checks.shape[0], weight))
    return gf2.hstack([word, checks[:, weight:]])


def two_stages(stages: Stages, pauli: str) -> Matrix:
    """The second stage's checks, on the first stage's message and its checks that miss this Pauli."""
    first, second = stages.stages[:2]
    own = gf2.hstack([gf2.zeros(*first.a.shape), gf2.eye(first.a.shape[0])])
    if pauli == "X":
        return gf2.product(second.b, gf2.vstack([own, gf2.hstack([first.b, first.d])]))
    spread = gf2.mod2(gf2.product(first.a, first.b.T) + first.d.T)
    return gf2.product(second.a, gf2.vstack([gf2.hstack([first.a, spread]), own]))


def typical_distance(checks: Matrix) -> int:
    """The least weight up to which a random matrix with these degrees expects one word."""
    degrees, below = gf2.row_weights(gf2.mod2(checks.T)), 16
    while (expected := np.logaddexp.accumulate(log_expected_words(degrees, checks.shape[0], below)))[-1] < 0:
        below *= 2
    return int(np.argmax(expected >= 0))


def report(k: int, tuned_for: str, options: argparse.Namespace) -> None:
    code = qc.spielman(k, tuned_for=tuned_for)
    stages = built_by(code, Stages)
    for pauli in options.paulis:
        start, checks = time.process_time(), stages.stages[0].b if pauli == "X" else stages.stages[0].a
        found = {
            "quick search": len(stages.low_weight_logicals[pauli]),
            "beam": beam_search(checks, options.largest, options.width),
            "beam on two stages": beam_search(
                two_stages(stages, pauli), options.largest, options.width // 100
            ),
            "engine on the first stage": qc.ClassicalCode(checks).distance(
                seconds=options.seconds, workers=1
            ),
        }
        if options.whole:
            found["engine on the whole code"] = code.distance(pauli, seconds=options.seconds, workers=1).upper
        print(
            f"k = {k}, {tuned_for}, {pauli}: " + "; ".join(f"{key}: {value}" for key, value in found.items())
        )
        print(f"  {time.process_time() - start:.0f} s of processor time", flush=True)
    expected = np.exp(log_expected_words(gf2.row_weights(gf2.mod2(checks.T)), checks.shape[0], 20)).sum()
    print(f"  a random first stage: {expected:.2g} words below 20, distance {typical_distance(checks)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--k", type=int, nargs="*", default=[256, 1024, 4096, 16384])
    parser.add_argument("--tuned-for", nargs="*", default=["threshold", "distance"])
    parser.add_argument("--paulis", choices=["X", "Z", "XZ"], default="XZ")
    parser.add_argument("--seconds", type=float, default=10, help="for each run of the distance engine")
    parser.add_argument("--width", type=int, default=100_000, help="of the beam")
    parser.add_argument("--largest", type=int, default=24, help="the weight at which the beam stops")
    parser.add_argument("--whole", action="store_true", help="also run the engine on the dense code")
    parser.add_argument("--plant", type=int, nargs="*", default=[12, 16, 19], help="weights, at k = 4096")
    options = parser.parse_args()
    for k in options.k:
        for tuned_for in options.tuned_for:
            report(k, tuned_for, options)
    checks = built_by(qc.spielman(4096, tuned_for="distance"), Stages).stages[0].b
    for weight in options.plant:
        found = [beam_search(planted(checks, weight, seed), weight, options.width) for seed in range(4)]
        print(f"planted words of weight {weight}: the beam finds {found}", flush=True)


if __name__ == "__main__":
    main()
