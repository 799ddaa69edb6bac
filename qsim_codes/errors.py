"""The exceptions that users see."""

import difflib
from collections.abc import Iterable

__all__ = ["GaveUp", "InputError", "QsimCodesError", "RunError", "StudyWarning"]


class QsimCodesError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(QsimCodesError, ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class RunError(QsimCodesError, RuntimeError):
    """Sampling stopped early. The rows collected so far are on disk."""


class GaveUp(InputError, RunError):
    """A decoder cannot answer for one of the shots that it was given. A study counts that shot as failed."""


class StudyWarning(UserWarning):
    """A study runs, but something about it needs the user's attention."""


def unknown_name(what: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among ``choices``, with the nearest one that is."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    listing = ", ".join(by_lower_case.values()) or "none"
    return InputError(f"unknown {what} {name!r}.{hint} Valid choices: {listing}.")
