"""Machine code on disk, keyed on the source of every kernel and on the processor.

numba keys a kernel on its own file alone, so it would go on running a helper that has changed in another.
Its shared index can also be damaged, or raced for by two workers. Here each entry is one checked file.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


_SOURCES = _digest(b"\0".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))))


class KernelCache(caching.FunctionCache):
    """An entry that cannot be read or written costs a compilation, and never changes a result."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._stem = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            stored = self._path(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, _, body = stored.partition(b"\n")
        if checksum != _digest(body).encode():
            return None
        own_sig, compiled = pickle.loads(body)
        return self._impl.rebuild(target_context, compiled) if own_sig == sig else None

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        path, body = self._path(sig, data.codegen), serialize.dumps((sig, self._impl.reduce(data)))
        partial = path.with_name(f"{path.name}.{uuid.uuid4().hex[:8]}")
        with contextlib.suppress(OSError):
            try:
                partial.write_bytes(_digest(body).encode() + b"\n" + body)
                os.replace(partial, path)
            finally:
                partial.unlink(missing_ok=True)
            for outdated in path.parent.glob(f"{self._stem}.*.nbc"):
                if _SOURCES not in outdated.name:
                    outdated.unlink()

    def _path(self, sig: Any, codegen: Any) -> Path:
        """The code generator's tuple names the processor and its instruction sets."""
        tools = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, codegen.magic_tuple())
        return Path(self.cache_path, f"{self._stem}.{_SOURCES}.{_digest(repr((sig, tools)).encode())}.nbc")
