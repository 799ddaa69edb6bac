"""Decoders, such as auto, that did not run the same method for all of their rows."""

from collections.abc import Collection, Iterable

import sinter

from qsim_codes.results._rates import metadata_of
from qsim_codes.sampling._choices import CHOICE


def choice_of(stats: sinter.TaskStats) -> str | None:
    choice = metadata_of(stats).get(CHOICE)
    return None if choice is None else str(choice)


def changed_choices(rows: Iterable[sinter.TaskStats]) -> dict[str, str]:
    """Each recorded choice with its shortest clear name, or nothing if there is only one.

    Without noise there is nothing to decode, so the choice at p = 0 is no change.
    """
    choices = dict.fromkeys(
        filter(None, (choice_of(task) for task in rows if metadata_of(task).get("p") != 0))
    )
    return short_names(choices) if len(choices) > 1 else {}


def short_names(choices: Collection[str]) -> dict[str, str]:
    names = [choice.partition("(")[0] for choice in choices]
    return {
        choice: name if names.count(name) == 1 else choice
        for choice, name in zip(choices, names, strict=True)
    }
