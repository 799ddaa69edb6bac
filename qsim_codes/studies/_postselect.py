"""A study's post-selection: the detectors that it selects, and a warning where it seems forgotten."""

import dataclasses
import re
from collections.abc import Iterator

import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._postselection import ALL, COORDINATE, NONE, TAG, detector_tags, postselection_mask
from qsim_codes.errors import InputError
from qsim_codes.results import _schema as schema
from qsim_codes.sampling._setting import Setting

_SUGGESTIVE = re.compile(r"post.?sel|discard", re.IGNORECASE)
_COLOURS_AND_BASES = {-1, 0, 1, 2, 3, 4, 5}  # What Chromobius reads from the fourth coordinate.


def postselected(setting: Setting, rule: str | None) -> Setting:
    if rule is None or rule == NONE:
        return setting
    try:
        if setting.code and schema.KEY_BITS in setting.metadata:
            raise InputError("a keyed code's detectors also carry its key, so they fire without any error.")
        # Only a rule that reads the detectors pays for the error model, which some codes do not have.
        mask = postselection_mask(setting.problem.outline if rule == ALL else setting.problem.dem, rule)
    except InputError as error:
        raise InputError(f"cannot post-select {setting}: {error}") from None
    metadata = setting.metadata | {schema.POSTSELECT: rule}
    return dataclasses.replace(setting, metadata=metadata, postselection_mask=gf2.pack_bytes(mask))


def of_forgotten_postselection(setting: Setting) -> Iterator[str]:
    if setting.code is None and (found := _hint(setting.problem.dem)):
        sign, rule = found
        yield (
            f"{setting} looks meant for post-selection, since {sign}, but no shot is discarded. That can "
            f"raise its rate many times. Give run --postselect {rule} or another rule, or --postselect "
            f"{NONE} to keep every shot."
        )


def _hint(dem: stim.DetectorErrorModel) -> tuple[str, str] | None:
    """What suggests post-selection, and the rule that would apply it."""
    keys = (key for tag in dict.fromkeys(detector_tags(dem).values()) for key in tags.fields(tag))
    if key := next((key for key in keys if key != tags.CODE and _SUGGESTIVE.search(key)), None):
        return f"detectors have the tag {key:.60}", f"{TAG}{key:.60}"
    places = dem.get_detector_coordinates().values()
    fourths = {place[3] for place in places if len(place) > 3}
    # A flag is 0 or one other value, where colours and bases give several.
    is_colouring = fourths <= _COLOURS_AND_BASES and (len(fourths) > 2 or max(fourths, default=0) > 2)
    if any(fourths) and not (is_colouring and all(len(place) == 4 for place in places)):
        return "detectors have a fourth coordinate other than 0, which is sinter's mark for it", COORDINATE
    return None
