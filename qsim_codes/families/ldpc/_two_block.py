"""Two-block codes over the algebra of any finite group."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._groups import Group
from qsim_codes.algebra._linear import MAX_ENTRIES
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._limits import require_size
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families


@families.register
def two_block(group: Group, a: Sequence[int], b: Sequence[int]) -> CSSCode:
    """The two-block group algebra code on 2 |group| qubits, with H_X = [A | B] and H_Z = [B^T | A^T].

    Args:
        group: A group or its spec, such as "dihedral(6)". It need not be abelian.
        a: Different elements of the group, by number. Row g of A has a one in column a_i g for each.
        b: The same for B, which multiplies from the other side: row g has its ones in the columns g b_i.

    Returns:
        The code. Over ``cyclic(l)`` it has the checks of ``generalized_bicycle`` with these exponents.

    References:
        Lin and Pryadko, "Quantum two-block group algebra codes", arXiv:2306.16400.

    >>> two_block("dihedral(6)", [0, 4], [0, 1, 3, 4, 8, 10]).k
    8
    """
    size = group.order
    require_size(2 * size)
    for name, elements in (("a", a), ("b", b)):
        _require_elements(size, elements, name)
    if (entries := 2 * size * (len(a) + len(b))) > MAX_ENTRIES:
        raise InputError(
            f"two_block: the checks would have {entries:,} entries, past the limit of {MAX_ENTRIES:,}. "
            "Use a smaller group or fewer elements."
        )
    every = np.arange(size)
    left = gf2.from_entries(every, [group.multiply(element, every) for element in a], (size, size))
    right = gf2.from_entries(every, [group.multiply(every, element) for element in b], (size, size))
    return CSSCode(gf2.hstack([left, right]), gf2.hstack([right.T, left.T]))


def _require_elements(order: int, elements: Sequence[int], name: str) -> None:
    if not elements:
        raise InputError(f"two_block: {name} is empty. List at least one element of the group, by number.")
    for element, count in Counter(elements).items():
        if not 0 <= element < order:
            raise InputError(
                f"two_block: {name} holds {element}, but the group's elements are numbered 0 to {order - 1}."
            )
        if count > 1:
            raise InputError(f"two_block: {name} repeats the element {element}, and equal terms cancel.")
