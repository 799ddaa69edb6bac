"""The rules that say which detectors discard a shot when they fire."""

import re

import numpy as np
import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.errors import InputError

ALL, COORDINATE, TAG = "all", "coordinate", "tag="
NONE = "none"  # A study's way to say that it keeps every shot on purpose.

_TAGGED = re.compile(r"^detector\[([^\]]*)\](?:\([^)]*\))? D(\d+)$", re.MULTILINE)


def checked_rule(rule: object) -> str:
    if not isinstance(rule, str) or not (rule in (ALL, COORDINATE) or (rule.startswith(TAG) and rule != TAG)):
        raise InputError(
            f"postselect must be {ALL} (every detector), {TAG}NAME (those with that tag) or {COORDINATE} "
            f"(those whose fourth coordinate is not 0, as in sinter), not {rule!r:.60}."
        )
    return rule


def postselection_mask(dem: stim.DetectorErrorModel, rule: str) -> np.ndarray:
    """A boolean for each detector: whether a shot is discarded if it fires. There is at least one.

    ``tag=NAME`` selects a detector if NAME is its tag, or one of the tag's fields, or the key of one.

    >>> postselection_mask(stim.DetectorErrorModel("detector[check=X;flag] D1"), "tag=flag")
    array([False,  True])
    """
    mask, lack = np.zeros(dem.num_detectors, np.bool_), "there are no detectors"
    if checked_rule(rule) == ALL:
        mask[:] = True
    elif rule == COORDINATE:
        lack = "none has a fourth coordinate other than 0"
        mask[[index for index, at in dem.get_detector_coordinates().items() if any(at[3:4])]] = True
    else:
        name, tagged = rule.removeprefix(TAG), detector_tags(dem)
        mask[[index for index, tag in tagged.items() if name in _names(tag)]] = True
        known = sorted({key for tag in tagged.values() for key in tags.fields(tag)})
        lack = f"the detectors' tags are {', '.join(known):.200}" if known else "no detector has a tag"
    if not mask.any():
        raise InputError(f"postselect {rule:.60} selects no detector: {lack}.")
    return mask


def detector_tags(dem: stim.DetectorErrorModel) -> dict[int, str]:
    if "detector[" not in str(dem):  # Flattening a large model is slow.
        return {}
    return {int(index): tags.unescaped(tag) for tag, index in _TAGGED.findall(str(dem.flattened()))}


def _names(tag: str) -> set[str]:
    fields = tags.fields(tag)
    return {tag, *fields, *(f"{key}={value}" for key, value in fields.items())}
