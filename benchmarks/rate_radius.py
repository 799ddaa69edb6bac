"""The highest rate at each radius, for 33 symbols of at most 310 qubits and a failure bound of 2^-30."""

import argparse
import bisect
import contextlib
import csv
import functools
from pathlib import Path

import numpy as np

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field
from qsim_codes.approximate_codes._authentication import erasure_failure_bound
from qsim_codes.display.plots._figures import COLOURS, new_figure, save
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists

N, BITS, FOLDING = 33, 10, 31
LENGTH, WIDTH = N * FOLDING, BITS * FOLDING
RADII = range(1, N // 2 + 1)
LISTS, ERASURE = "list decoding and one purity test", "authenticate and erase"


def by_lists(radius):
    """Keyed codes, private and shared, on the largest folded Reed-Solomon code with lists at this radius."""
    over, sizes = field(2**BITS), range(1, LENGTH - 1, 2)

    def falls_short(k):
        lists = ReedSolomonLists(over, over.exp(np.arange(LENGTH)), [1] * LENGTH, (LENGTH + k) // 2, FOLDING)
        return lists.radius() < radius or lists.list_bound(radius) ** 2 > 1 << 20  # The longest list kept.

    if count := bisect.bisect(sizes, False, key=falls_short):
        base = qc.folded_reed_solomon(2**BITS, LENGTH, sizes[count - 1], FOLDING)
        yield from (functools.partial(family, base, radius) for family in (qc.private, qc.approximate))


def by_erasure(radius):
    """The same for the best field, folding, test and spare distance. Shares grow with the symbol's size."""
    designs = [
        ((N - 2 * (radius + spare)) * bits * m / (bits * m + s), -m, bits, s, spare)
        for bits in range(6, 17)
        for m in range(1, min((2**bits - 1) // N, WIDTH // bits) + 1)
        for s in range(1, WIDTH - bits * m + 1)
        if bits * m % s == 0 and s <= 128 and bits * m >= WIDTH // 2
        for spare in range(min(N // 2 - radius, 3) + 1)
        if erasure_failure_bound((2 * bits * m // s + 1) / 2**s, radius, spare) <= 2**-31
    ]
    _, minus_m, bits, s, spare = max(designs)
    base = qc.folded_reed_solomon(2**bits, -N * minus_m, (2 * (radius + spare) - N) * minus_m, -minus_m)
    yield from (functools.partial(qc.authenticated, base, radius, s, shared) for shared in (False, True))


def points():
    for scheme, builders in ((LISTS, by_lists), (ERASURE, by_erasure)):
        for radius in RADII:
            for build in builders(radius):
                with contextlib.suppress(qc.InputError):  # No room for the test, or no sharing goes so far.
                    code = build()
                    assert code.failure_bound <= 2**-30
                    yield {
                        "scheme": scheme,
                        "key": "shared" if code.share_bits else "private",
                        "radius": radius,
                        "rate": round(code.rate, 4),
                        "message_qubits": code.num_logical_qudits,
                        "sent_qubits": code.num_qudits,
                        "key_bits": code.key_digits,
                        "share_bits": N * code.share_bits,
                        "spec": code.spec,
                    }


def figure(rows):
    result = new_figure(10, 4.8)
    titles = {"shared": "No side channel: the key's shares count", "private": "A private key, which is free"}
    for axes, (key, title) in zip(result.subplots(1, 2, sharey=True), titles.items(), strict=True):
        axes.plot([0, N / 2], [1, 0], "--", color="black", label="quantum Singleton bound")
        axes.plot([0, N / 4], [1, 0], color="grey", label="best exact codes")
        for scheme, colour, marker in zip((LISTS, ERASURE), COLOURS, "os", strict=False):
            own = [
                (row["radius"], row["rate"]) for row in rows if (row["scheme"], row["key"]) == (scheme, key)
            ]
            axes.plot(*zip(*own, strict=True), marker=marker, color=colour, label=scheme)
        axes.set(
            title=title, xlabel="radius: symbols that an adversary may corrupt", xlim=(0, 17), ylim=(0, 1)
        )
        axes.set_xticks(range(0, 17, 2))
        axes.grid(alpha=0.25)
    result.axes[0].set_ylabel("rate")
    result.axes[0].legend()
    result.suptitle(f"{N} symbols of at most {WIDTH} qubits, with a proven failure bound of 2⁻³⁰")
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/rate-against-radius"))
    folder, rows = parser.parse_args().out, list(points())
    save(lambda: figure(rows), folder / "plot.png")
    with (folder / "points.csv").open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
