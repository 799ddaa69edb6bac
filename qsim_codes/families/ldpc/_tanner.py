"""Quantum Tanner codes."""

from collections.abc import Sequence

import numpy as np

from qsim_codes.algebra._groups import Group
from qsim_codes.algebra._linear import MAX_ENTRIES
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._limits import require_size
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.codes.composite._cayley_complex import TannerComplex, corners_of, is_connected
from qsim_codes.errors import InputError
from qsim_codes.families import _registry as _group_registry  # noqa: F401  It lets a spec stand for a Group.
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Count

_LONGEST_LOCAL_CODE = 20
_MOST_ENTRIES = MAX_ENTRIES // 8
_DRAWS = 50


@families.register
def quantum_tanner(
    group: Group,
    a: ClassicalCode,
    b: ClassicalCode | None = None,
    seed: Count = 0,
    left: Sequence[int] | None = None,
    right: Sequence[int] | None = None,
) -> CSSCode:
    """Leverrier and Zemor's code on |group| a.n b.n squares, with local codes a and b, by default a's dual.

    ``left`` and ``right`` give a group element, by number, for each bit of a and of b. Those left out
    are drawn from the seed. X checks are products of words of a and b, and Z checks of their duals.

    >>> code = quantum_tanner("cyclic(5)", "repetition(2)", left=[0, 1], right=[0, 2])
    >>> code.n, code.k
    (20, 2)
    """
    for local in (a, b or a):
        if local.q != 2 or local.n > _LONGEST_LOCAL_CODE:
            raise InputError(
                f"quantum_tanner: local codes must be binary and at most {_LONGEST_LOCAL_CODE} long, "
                f"but {local.name} has length {local.n} over {local.field}."
            )
    b = b or a.dual()
    require_size(group.order * a.n * b.n)
    bases = {
        "X": (_min_weight_basis(a), _min_weight_basis(b)),
        "Z": (_min_weight_basis(a.dual()), _min_weight_basis(b.dual())),
    }
    entries = 2 * group.order * sum(int(first.sum()) * int(second.sum()) for first, second in bases.values())
    if entries > _MOST_ENTRIES:
        raise InputError(
            f"quantum_tanner: the checks would have {entries:,} entries, past the limit of "
            f"{_MOST_ENTRIES:,}. Use a smaller group or shorter local codes."
        )
    given = _elements(group, left, a.n, "left"), _elements(group, right, b.n, "right")
    structure = TannerComplex(_corners(group, given, (a.n, b.n), seed), bases)
    return redefined(CSSCode(structure.checks("X"), structure.checks("Z")), construction=structure)


def _elements(group: Group, numbers: Sequence[int] | None, count: int, name: str) -> np.ndarray | None:
    if numbers is None:
        return None
    if len(numbers) != count or not all(0 <= number < group.order for number in numbers):
        raise InputError(
            f"quantum_tanner: {name} must list {count} group elements, one for each bit of its local code, "
            f"as numbers from 0 to {group.order - 1}."
        )
    return np.array(numbers, np.int64)


def _corners(
    group: Group, given: tuple[np.ndarray | None, ...], counts: tuple[int, int], seed: int
) -> np.ndarray:
    """A drawn complex must be connected, since one in pieces gives only copies of smaller codes."""
    stream = SeededStream(seed)
    for _ in range(_DRAWS):
        left, right = (
            _drawn(group.order, count, stream) if elements is None else elements
            for elements, count in zip(given, counts, strict=True)
        )
        corners = corners_of(group, left, right)
        if all(elements is not None for elements in given) or is_connected(corners):
            return corners
    raise InputError(
        f"quantum_tanner: none of {_DRAWS} draws of {counts[0]} and {counts[1]} elements gave a connected "
        "complex. Use longer local codes or a group with fewer generators, or give both left and right."
    )


def _drawn(order: int, count: int, stream: SeededStream) -> np.ndarray:
    """Different elements or, from too small a group, each as nearly equally often as can be."""
    return np.resize(stream.permutation(order), count)[stream.permutation(count)]


def _min_weight_basis(code: ClassicalCode) -> np.ndarray:
    """Each word has the least weight outside the span, which gives the least total and top weight."""
    places, words = np.arange(code.n), np.zeros(1, np.int64)
    for row in code.generator:
        words = np.concatenate([words, words ^ (row @ (1 << places))])
    words = words[np.lexsort((words, np.bitwise_count(words)))]
    residues, chosen = words, np.zeros(code.k, np.int64)
    for row in range(code.k):
        first = np.flatnonzero(residues)[0]
        chosen[row], residues = words[first], np.minimum(residues, residues ^ residues[first])
    return (chosen[:, None] >> places & 1).astype(np.uint8)
