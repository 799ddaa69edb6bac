"""Search irregular degrees of the Spielman-type code for the highest threshold under belief propagation.

A cross-entropy search. Each candidate is a fresh random code, scored on a ladder of shots whose
depolarizing errors have rising weight; the number decoded places its threshold on the ladder.

That search gave the default degrees, and ignores the distance. --regular instead tabulates regular designs
around that of tuned_for="distance", each with its threshold and its expected number of words below weight 20.
"""

import argparse
import dataclasses
import itertools
import multiprocessing

import numpy as np
from scipy.special import gammaln, logsumexp

from qsim_codes.codes._construction import Stages
from qsim_codes.codes.composite._stage import Degrees
from qsim_codes.decoders.syndrome.linear_time._wire_graph import WireBelief
from qsim_codes.families.expander._linear_time import FOR_DISTANCE, TUNED, Design, _Recursion

RUNGS = 32
# An outer stage's message is eight equal blocks: the inner stage's X checks and Z checks, four of
# deeper qubits, and the next outer stage's X checks and Z checks. These blocks share a parameter.
OUTER_BLOCKS = [0, 1, 2, 3, 3, 3, 4, 5]
# An inner stage's message is twelve blocks: two light, seven middling, two heavier and one heavy.
INNER_BLOCKS = [0, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 4]
LEVELS = 3
# For each level: inner A and B together (5) and D, then outer A and B (6 each) and D (2). Only the light
# blocks may have degree 2, so that those columns fit in a forest; a cycle of them is an error floor.
LOWEST = np.tile([2, 2, 3, 3, 3, 0] + [1] * 12 + [0] * 2, LEVELS)
START = np.array([[2.2, 2.5, 3, 3.5, 10, 0.5] + [outer] * 12 + [4, 3] for outer in (1.3, 1.6, 1.9)]).ravel()


def design(numbers: np.ndarray) -> Design:
    levels = np.clip(numbers, LOWEST, 14).round(1).reshape(LEVELS, -1)
    inner = [Degrees(*[row[INNER_BLOCKS].tolist()] * 2, row[5:6].tolist()) for row in levels]
    outer = [
        Degrees(row[6:][OUTER_BLOCKS].tolist(), row[12:][OUTER_BLOCKS].tolist(), row[18:].tolist())
        for row in levels
    ]
    return dataclasses.replace(TUNED, inner=tuple(inner), outer=tuple(outer))


def decoded(candidate: Design, k: int, rates: np.ndarray, seed: int, iterations: int) -> np.ndarray:
    """Whether one shot at each rate, with exactly that share of errors, is decoded."""
    built, n, random = _Recursion(k, candidate, seed), 4 * k, np.random.default_rng(seed)
    built.encode(np.arange(k))
    thirds = random.permuted(np.tile(np.arange(n), (len(rates), 1)), axis=1).T * 3 // (n * rates)
    x, z = (thirds <= 1).astype(np.uint8), ((thirds == 1) | (thirds == 2)).astype(np.uint8)
    measured = np.zeros_like(x)
    for stage in reversed(built.stages):
        plus, message, zero = stage.x_checks, stage.message, stage.z_checks
        measured[zero] = x[zero] + stage.b @ x[message] + stage.d @ x[plus] & 1
        x[message] ^= stage.a.T @ x[plus] & 1
        z[message] ^= stage.b.T @ z[zero] & 1
        measured[plus] = z[plus] + stage.a @ z[message] + stage.d.T @ z[zero] & 1
    p = rates.mean()
    joint = np.array([[1 - p, p / 3], [p / 3, p / 3]])
    decode = WireBelief(stages := Stages(tuple(built.stages)), "XZ", joint, False, iterations)
    predictions = decode(
        np.packbits(measured[np.append(stages.pluses, stages.zeros)].T, axis=1, bitorder="little")
    )
    return (predictions == np.packbits(np.vstack([z[:k], x[:k]]).T, axis=1, bitorder="little")).all(axis=1)


def threshold(candidate: Design, k: int, centre: float, seed: int, iterations: int) -> float:
    rates = centre + np.linspace(-0.007, 0.007, RUNGS)
    return rates[0] + (decoded(candidate, k, rates, seed, iterations).sum() - 0.5) * (rates[1] - rates[0])


def log_expected_words(degrees: np.ndarray, checks: int, below: int) -> np.ndarray:
    """For each weight, the log of the mean number of words of a random matrix with these column weights.

    Rows have equal weights. Weights below 4 are left out, since the graphs that are built avoid 4-cycles.
    """

    def log_choose(n: int, j: np.ndarray) -> np.ndarray:
        return gammaln(n + 1) - gammaln(j + 1) - gammaln(n - j + 1)

    most, row = (below - 1) * int(degrees.max()) + 1, round(degrees.sum() / checks)
    sets = np.full((below, most), -np.inf)  # By their numbers of columns and of edges.
    sets[0, 0] = 0
    for degree, count in zip(*np.unique(degrees, return_counts=True), strict=True):
        before = sets.copy()
        for j in range(1, min(below, count + 1)):
            more = before[: below - j, : most - j * degree] + log_choose(count, j)
            sets[j:, j * degree :] = np.logaddexp(sets[j:, j * degree :], more)
    even = np.append(0, np.full(most - 1, -np.inf))  # The sets of edges that meet each row evenly.
    for _ in range(checks):
        before = even.copy()
        for j in range(2, row + 1, 2):
            even[j:] = np.logaddexp(even[j:], before[:-j] + log_choose(row, j))
    words = logsumexp(sets + even - log_choose(row * checks, np.arange(most)), axis=1)
    words[:4] = -np.inf
    return words


def tabulate_regular(k: int, iterations: int) -> None:
    for degree, first_checks in itertools.product([3, 4, 5], [16, 17, 18, 19]):
        inner = (Degrees([degree], [degree], [1]),)
        candidate = dataclasses.replace(FOR_DISTANCE, inner=inner, first_checks=first_checks)
        words = np.exp(log_expected_words(np.full(k, degree), k * first_checks // 64, 20)).sum()
        found = np.mean([threshold(candidate, k, 0.057, seed, iterations) for seed in range(2)])
        print(
            f"degree {degree}, {first_checks}/64 checks: threshold {found:.4f}, {words:.2g} words", flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--k", type=int, default=4096)
    parser.add_argument("--generations", type=int, default=40)
    parser.add_argument("--population", type=int, default=24)
    parser.add_argument("--iterations", type=int, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--regular", action="store_true")
    options = parser.parse_args()
    if options.regular:
        return tabulate_regular(options.k, options.iterations)
    random, mean, spread, centre = np.random.default_rng(0), START, 0.15 * START + 0.1, 0.054
    weights = np.log(options.population // 3 + 0.5) - np.log(np.arange(1, options.population // 3 + 1))
    weights /= weights.sum()
    with multiprocessing.Pool(options.workers) as pool:
        for generation in range(options.generations):
            steps = random.standard_normal((options.population // 2, len(mean)))
            steps = np.vstack([steps, -steps])
            jobs = [
                (design(mean + spread * step), options.k, centre, generation, options.iterations)
                for step in steps
            ]
            scores = np.array(pool.starmap(threshold, jobs))
            best = steps[np.argsort(-scores)[: len(weights)]]
            mean = np.clip(mean + spread * (weights @ best), LOWEST - 0.2, 14)
            spread = spread * np.exp(0.1 * (weights @ best**2 - 1))
            centre = float(np.quantile(scores, 0.6))
            print(
                f"generation {generation}: median {np.median(scores):.4f}, best {scores.max():.4f}",
                flush=True,
            )
            if generation % 10 == 9:
                print(design(mean), flush=True)


if __name__ == "__main__":
    main()
