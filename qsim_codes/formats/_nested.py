"""JSON and TOML, refused before parsing if they nest without end."""

import itertools
import json
import re
import tomllib
from typing import Any

MAX_DEPTH = 100

# A closing quote is optional, so that text with an open one is still scanned only once.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_TEXT = "|".join(
    [
        r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}',
        r"'''(?:[^']++|'(?!''))*+'{0,5}",
        _STRING,
        r"'[^'\n]*+'?",
        "#.*",
    ]
)


class TooDeep(ValueError):
    """Brackets are nested past the limit."""


def load_json(text: str) -> Any:
    """Raises ValueError for anything that it cannot read."""
    if text.count("[") + text.count("{") > MAX_DEPTH:
        require_shallow(re.sub(_STRING, "", text))
    return json.loads(text)


def load_toml(text: str) -> dict[str, Any]:
    """Raises ValueError for anything that it cannot read."""
    bare = re.sub(_TOML_TEXT, "", text)
    require_shallow(bare)
    # Each dot of a key is a table, and tomllib needs time and memory quadratic in their number.
    if any(key[0].count(".") > MAX_DEPTH for key in re.finditer(rf"[^,=\n]{{{MAX_DEPTH},}}", bare)):
        raise ValueError(f"a key is nested past the limit of {MAX_DEPTH} levels")
    return tomllib.loads(text)


def require_shallow(bare: str) -> None:
    """``bare`` is text without its strings and comments."""
    steps = (1 if bracket[0] in "[{" else -1 for bracket in re.finditer(r"[][{}]", bare))
    if any(depth > MAX_DEPTH for depth in itertools.accumulate(steps)):
        raise TooDeep(f"it is nested past the limit of {MAX_DEPTH} levels")
