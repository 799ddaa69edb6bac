"""Reading the names that rows store. Ours are specs, and other people's may be any text."""

import functools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import sinter

from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import metadata_of
from qsim_codes.spec._syntax import Spec, format_value, quoted_spec, specs_within


@functools.lru_cache(maxsize=4096)
def _spec(name: str) -> Spec | None:
    """The spec, if the name is spelled as this package spells it. Any other name keeps its own spelling."""
    spec = quoted_spec(name)
    return spec if str(spec) == name else None


def head_of(name: str) -> str:
    """A name without its arguments."""
    return spec.name if (spec := _spec(name)) else name.partition("(")[0]


def has_digest(name: str) -> bool:
    spec = _spec(name)
    inner = specs_within(spec, quoted=False)
    return any("digest" in each.kwargs for each in inner) if spec else "digest=" in name


def family_of(code: str) -> str:
    """A code's name without its options, its numbers or its digest."""
    return re.sub(r"(?<=^code)_\w+|\d+", "", head_of(code))


def _names_a_file(spec: Spec) -> bool:
    return spec.name == "file" or (spec.name == "subsystem" and "digest" in spec.kwargs)


def ingredients(code: str) -> str:
    """The families and files that a code's name holds inside it, without their numbers."""
    if specs := list(specs_within(_spec(code), quoted=False)):
        names = [spec.name for spec in specs[1:] if spec.name[0].islower()]  # A class is no family.
        names += [format_value(spec.args[0]) for spec in specs if spec.args and _names_a_file(spec)]
    else:
        names = re.findall(r'\bfile\(("[^"]*")', code)
        names += re.findall(r"[(=, ]([a-z]\w*+)(?!=)", re.sub(r'"[^"]*"', "", code))
    return ", ".join(sorted({re.sub(r"\d+", "#", name) for name in names} - {"file", family_of(code)}))


@functools.lru_cache(maxsize=4096)
def without_values(name: str, *keys: str) -> str:
    """A name without the whole numbers of these options, as the members of a sweep have it in common.

    >>> without_values("fold(code=toric(d=8), m=2)", "d")
    'fold(code=toric(d), m=2)'
    """

    def spelled(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(spelled, value))}]"
        if not isinstance(value, Spec) or value.is_bare:
            return format_value(value)
        options = (
            key if key in keys and type(item) is int else f"{key}={spelled(item)}"
            for key, item in value.kwargs.items()
        )
        return f"{value.name}({', '.join([*map(spelled, value.args), *options])})"

    spec = _spec(name)
    return spelled(spec) if spec and not spec.is_bare else re.sub(rf"\b({'|'.join(keys)})=\d+", r"\1", name)


def brief(label: str) -> str:
    """A label without the options that were left unset."""
    return re.sub(r", \w+=None\b", "", label)


def natural(text: str) -> list[Any]:
    """A sort key under which d=9 comes before d=11."""
    return [int(piece) if at % 2 else piece for at, piece in enumerate(re.split(r"([0-9]{1,18})", text))]


def decoder_labels(rows: Sequence[sinter.TaskStats]) -> list[str]:
    """Each row's decoder by its short name, unless that stands for several settings."""
    pairs = [(task.decoder, str(metadata_of(task).get(schema.DECODER, task.decoder))) for task in rows]
    meanings = Counter(label for label, _ in set(pairs))
    return [label if meanings[label] == 1 else spec for label, spec in pairs]


def choice_of(stats: sinter.TaskStats) -> str | None:
    return metadata_of(stats).text(schema.DECODER_CHOICE)


def changed_choices(rows: Iterable[sinter.TaskStats]) -> dict[str, str]:
    """Each choice of a decoder such as auto with its shortest clear name, or nothing if there is only one.

    Without noise there is nothing to decode, so the choice at p = 0 is no change.
    """
    noisy = (task for task in rows if not metadata_of(task).is_noiseless)
    choices = dict.fromkeys(filter(None, map(choice_of, noisy)))
    return short_names(choices) if len(choices) > 1 else {}


def short_names(choices: Collection[str]) -> dict[str, str]:
    uses = Counter(map(head_of, choices))
    return {choice: head_of(choice) if uses[head_of(choice)] == 1 else choice for choice in choices}
