"""The custom counts of a decoder that gives lists."""

import collections
import re

import numpy as np
import sinter

from qsim_codes.decoders._result import Lists

HELD = "list_held_error"
CUT = "list_cut"
_SIZE = re.compile(r"list_size_(\d{1,9})")


def list_counts(lists: Lists, flips: np.ndarray) -> dict[str, int]:
    """The shots with each size of list, with a list that was cut, and with the true flips in their list."""
    sizes = collections.Counter(np.bincount(lists.owners, minlength=len(flips)).tolist())
    held = np.unique(lists.owners[(lists.entries == flips[lists.owners]).all(axis=1)])
    return {f"list_size_{size}": shots for size, shots in sizes.items()} | {
        HELD: len(held),
        CUT: int(lists.cut.sum()),
    }


def list_sizes(stats: sinter.TaskStats) -> dict[int, int]:
    return {
        int(hit[1]): stats.custom_counts[hit[0]]
        for hit in filter(None, map(_SIZE.fullmatch, stats.custom_counts))
    }


def list_cells(stats: sinter.TaskStats) -> list[str]:
    """For a table: the mean and largest size, and the share of lists that held the error."""
    if not (sizes := list_sizes(stats)):
        return ["-", "-"]
    shots, cut = sum(sizes.values()), stats.custom_counts[CUT]
    mean = sum(size * count for size, count in sizes.items()) / shots
    return [
        f"{mean:.3g}, {max(sizes)}" + f" ({cut:,} cut)" * bool(cut),
        f"{stats.custom_counts[HELD] / shots:.4g}",
    ]
