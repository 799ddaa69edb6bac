"""The versions of the packages that a result depends on."""

import contextlib
import functools
import platform
from importlib import metadata

_DECIDING = ("qsim-codes", "stim")
_PACKAGES = (*_DECIDING, "sinter", "pymatching", "numpy", "scipy", "numba")
_EXTRAS = ("ldpc", "relay-bp", "tesseract-decoder", "distributed")


@functools.cache
def versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES + _EXTRAS:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found | {"python": platform.python_version()}


def deciding_versions() -> dict[str, str]:
    """Those of the packages that decide which shots are drawn, and how they are scored."""
    return {package: versions().get(package, "unknown") for package in _DECIDING}
