"""The custom counts of a decoder that gives lists."""

import collections

import numpy as np
import sinter

from qsim_codes.decoders._result import Lists
from qsim_codes.results import _schema as schema


def list_counts(lists: Lists, flips: np.ndarray) -> dict[str, int]:
    """The shots with each size of list, with a list that was cut, and with the true flips in their list."""
    sizes = collections.Counter(np.bincount(lists.owners, minlength=len(flips)).tolist())
    held = np.unique(lists.owners[(lists.entries == flips[lists.owners]).all(axis=1)])
    counts = {schema.list_size_key(size): shots for size, shots in sizes.items()}
    return counts | {schema.LIST_HELD_ERROR: len(held), schema.LIST_CUT: int(lists.cut.sum())}


def list_sizes(stats: sinter.TaskStats) -> dict[int, int]:
    """The number of shots with each size of list."""
    keys = filter(None, map(schema.LIST_SIZE.fullmatch, stats.custom_counts))
    return {int(key[1]): stats.custom_counts[key[0]] for key in keys}
