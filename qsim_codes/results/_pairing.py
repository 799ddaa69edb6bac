"""How the rows of decoders that had the same shots say so."""

from collections.abc import Iterable

import sinter

from qsim_codes.results import _schema as schema

# Until their importers take them from the schema.
PAIRED, DECODE_MICROSECONDS, GROUP = schema.PAIRED, schema.DECODE_MICROSECONDS, schema.PAIRED_GROUP
digest, group_key, alone_key = schema.paired_digest, schema.paired_group_key, schema.failed_alone_key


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
