"""Output files that are written bit by bit, and take their names only when all of them are whole."""

import contextlib
import io
import itertools
import os
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from qsim_codes.errors import InputError, QsimCodesError, RunError


def require_apart(outputs: Mapping[str, Path], others: Mapping[str, Path]) -> None:
    """Refuse an output that is another of these files, under any name. The keys say what each is."""
    pairs = [*itertools.product(outputs.items(), others.items()), *itertools.combinations(outputs.items(), 2)]
    for (role, path), (other_role, other) in pairs:
        is_same = os.path.realpath(path) == os.path.realpath(other)
        with contextlib.suppress(OSError):
            is_same = path.samefile(other) and not path.is_char_device()
        if is_same:
            raise InputError(
                f"writing the {role} to {path} would overwrite the {other_role}. Name another file."
            )


class Draft:
    """A pipe or a device cannot be replaced, so it is written as it is."""

    def __init__(self, path: Path) -> None:
        self._path, self._target = path, Path(os.path.realpath(path))
        self._draft: Path | None = None
        with self._reporting(InputError):
            is_descriptor = path.absolute().as_posix().startswith(("/dev/std", "/dev/fd/", "/proc/"))
            if not is_descriptor and (path.is_file() or not path.exists()):
                self._target.parent.mkdir(parents=True, exist_ok=True)
                self._draft = self._target.with_name(f".{self._target.name:.100}.{uuid.uuid4().hex[:8]}.part")
            self._file: io.BufferedWriter = (self._draft or path).open("ab")

    @contextlib.contextmanager
    def _reporting(self, kind: type[QsimCodesError] = RunError) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise kind(f"cannot write {self._path}: {error.strerror}.") from None

    def write(self, data: bytes) -> None:
        with self._reporting():
            self._file.write(data)

    def close(self) -> None:
        with self._reporting():
            self._file.flush()
            if self._draft:
                os.fsync(self._file.fileno())
            self._file.close()

    def publish(self) -> None:
        if self._draft:
            with self._reporting():
                self._draft.replace(self._target)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self._file.close()
        if self._draft:
            self._draft.unlink(missing_ok=True)


@contextlib.contextmanager
def drafting(paths: Mapping[str, Path]) -> Iterator[dict[str, Draft]]:
    """If the block does not finish, files that had these names before stay as they were."""
    drafts: dict[str, Draft] = {}
    try:
        for role, path in paths.items():
            drafts[role] = Draft(path)
        yield drafts
        for draft in drafts.values():
            draft.close()
        for draft in drafts.values():
            draft.publish()
    finally:
        for draft in drafts.values():
            draft.discard()
