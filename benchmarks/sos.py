"""sos against exhaustive search, with and without its program: cosets found, seconds, largest size."""

import argparse
import dataclasses
import functools
import time
import types

import numpy as np

import qsim_codes as qc
from qsim_codes.decoders.syndrome.lists.sos._events import Events, events_of
from qsim_codes.decoders.syndrome.lists.sos._lists import SosLists

INSTANCE = "ael(surface(5), steane, random_regular(25, 7))"
REED_SOLOMON = "ael(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1), complete(7))"
WEAK_INNER = "ael(fold(toric(5), 2), css([[1, 1, 1, 1]], [[1, 1, 1, 1]]), random_regular(25, 4))"
SEEDS = 3


def adversarial(code: qc.StabilizerCode, paulis: str, w: int, count: int) -> np.ndarray:
    """Distinct parts of minimum-weight logical operators on w symbols, as adversary(w) draws them."""
    random, errors = np.random.default_rng(0), []
    for pauli in paulis:
        operator = code.distance(pauli, workers=1).witness.reshape(2, code.n, -1)
        support = np.flatnonzero(operator.any(axis=(0, 2)))
        for _ in range(50 * count):
            errors.append(
                (operator * np.isin(range(code.n), random.permutation(support)[:w])[:, None]).ravel()
            )
    return random.permutation(np.unique(errors, axis=0))[:count]


def uniform(code: qc.StabilizerCode, w: int, count: int) -> np.ndarray:
    random, errors = np.random.default_rng(0), np.zeros((count, 2, code.n, code.symbol_size), int)
    for error in errors:
        error[:, random.permutation(code.n)[:w]] = random.integers(code.q, size=(2, w, code.symbol_size))
    return errors.reshape(count, -1)


class Flat:
    """Stands in for the solver's answer: a vertex's events are equally likely, but for those that clash."""

    def __init__(self, events: Events) -> None:
        self.relaxation = types.SimpleNamespace(events=events)

    def marginals(self, given: tuple[int, ...] = ()) -> np.ndarray:
        events = self.relaxation.events
        joint = events.fits[list(given)].all(axis=0) + 1e-12
        return joint / np.bincount(events.vertices, joint)[events.vertices]


def without_program(lists: SosLists, half: int, syndrome: np.ndarray, erased: np.ndarray) -> Flat | None:
    side = lists.halves[half]
    events = events_of(side, side.inner_syndromes(syndrome * side.checks), erased, lists.radius)
    return None if events is None else Flat(events)


def race(code: qc.StabilizerCode, radius: int, errors: np.ndarray, title: str) -> None:
    """Each program is solved once, and rounded with every seed. The seconds are those of the defaults."""
    lists = qc.decoder(f"sos({radius})")._lists(code)
    defaults, solve = lists.settings, lists.pseudocodeword
    counts = (defaults.repetitions, 10, 3, 1)
    methods = {
        "program": (solve, 1),
        "uniform": (functools.partial(without_program, lists), 1),
        "program, no conditioning": (solve, 0),
    }
    found = {method: np.zeros((len(counts), SEEDS), int) for method in methods}
    seconds, total = {method: [] for method in methods}, 0
    for syndrome in code.syndrome(errors):
        true = qc.list_decode(code, syndrome, f"list({radius}, 'exhaustive')").errors
        total += len(true)
        solved = functools.cache(lambda by, half, word=syndrome: by(half, word, np.zeros(code.n, bool)))
        for method, (by, conditionings) in methods.items():
            lists.pseudocodeword = lambda half, *_, by=by, solved=solved: solved(by, half)
            for column, seed in np.ndindex(len(counts), SEEDS):
                lists.settings = dataclasses.replace(defaults, repetitions=counts[column], seed=seed)
                lists.conditionings = conditionings
                lists._cosets.cache_clear()
                start = time.process_time()
                ours = lists.decode(syndrome[None])[1]
                if lists.settings == defaults and conditionings:
                    seconds[method].append(time.process_time() - start)
                assert all(np.array_equal(code.syndrome(error), syndrome) for error in ours)
                found[method][column, seed] += sum(any(code.equivalent(a, b) for a in ours) for b in true)
    print(f"{title}: {len(errors)} words, {total} cosets. Found at each repetition count: mean (least-most)")
    for method, times in seconds.items():
        cells = zip(counts, found[method], strict=True)
        shares = ", ".join(f"{count}: {row.mean():.1f} ({row.min()}-{row.max()})" for count, row in cells)
        timing = f"; median {np.median(times):.2f} s a word, longest {max(times):.2f} s" if times else ""
        print(f"  {method}: {shares}{timing}")


def ladder() -> None:
    """One word of uniform errors at each size. The truth is the planted error."""
    for d, radius in ((7, 3), (11, 3), (17, 3), (19, 3), (7, 4)):
        code = qc.code(f"ael(surface({d}), steane)")
        [error], title = uniform(code, radius, 1), f"surface({d}), {7 * code.n} qubits, radius {radius}"
        try:
            lists, start = qc.decoder(f"sos({radius})")._lists(code), time.process_time()
            ours = lists.decode(code.syndrome(error)[None])[1]
        except qc.InputError as refusal:
            print(f"{title}: {refusal}")
            continue
        held = any(code.equivalent(error, entry) for entry in ours)
        print(f"{title}: {time.process_time() - start:.1f} s, error {'found' if held else 'missed'}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=40)
    parser.add_argument("--part", choices=["lists", "sizes"], help="by default both")
    options = parser.parse_args()
    if options.part != "sizes":
        main, field, weak = map(qc.code, (INSTANCE, REED_SOLOMON, WEAK_INNER))
        qc.list_decode(main, main.syndrome(adversarial(main, "X", 3, 1)[0]), "sos")  # Imports and compiles.
        race(main, 3, adversarial(main, "XZ", 3, options.words), "test instance, adversary(3)")
        race(field, 2, adversarial(field, "XZ", 2, options.words), "Reed-Solomon parts, adversary(2)")
        race(weak, 2, adversarial(weak, "Z", 2, options.words), "weak inner code, adversary(2)")
        race(main, 3, uniform(main, 3, max(1, options.words // 10)), "test instance, 3 uniform symbols")
    if options.part != "lists":
        ladder()
