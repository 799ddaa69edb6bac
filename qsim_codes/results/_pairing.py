"""How the rows of decoders that had the same shots say so."""

import re
from collections.abc import Iterable, Sequence

import sinter

from qsim_codes.spec._provenance import short_digest

PAIRED = "paired"  # Metadata: a digest of the decoders, since with another among them all start afresh.
DECODE_MICROSECONDS = "decode_microseconds"
GROUP = re.compile(r"paired_([1-9][0-9]*)_[0-9a-f]{12}")


def digest(names: Iterable[str]) -> str:
    return short_digest(repr(sorted(names)).encode())


def group_key(ids: Sequence[str]) -> str:
    """The custom count of the shots that these tasks shared."""
    return f"paired_{len(ids)}_{digest(ids)}"


def alone_key(other_id: str) -> str:
    """The custom count of the shots that a task lost and the other task did not."""
    return f"lost_unlike_{other_id[:8]}"


def whole_groups(stats: Iterable[sinter.TaskStats]) -> dict[str, list[sinter.TaskStats]]:
    """The totals of each group that has all its decoders, with the same number of shots."""
    found: dict[tuple[str, int], list[sinter.TaskStats]] = {}
    for task in stats:
        for match in filter(None, map(GROUP.fullmatch, task.custom_counts)):
            found.setdefault((match[0], int(match[1])), []).append(task)
    return {
        key: tasks
        for (key, size), tasks in found.items()
        if len(tasks) == size and len({task.shots for task in tasks}) == 1
    }
