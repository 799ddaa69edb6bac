"""Lists for one syndrome, from Python."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sinter

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes._syndromes import as_batch
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome.lists._decoder import ListingDecoder
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.families._registry import families
from qsim_codes.list_decoding._algebraic import (
    AlgebraicLists,
    constituent_decoders,
    has_list_recovery,
    missed_symbols,
)
from qsim_codes.list_decoding._decoder import DEFAULT_LIMIT
from qsim_codes.spec._arguments import Count, PositiveCount, checked


class ErrorList(NamedTuple):
    """A row (x | z) for each class of errors found, lowest weight first. Its inverse is the correction.

    ``weights`` count the symbols that were not erased. ``is_cut`` says that the list stopped at its limit.
    """

    errors: np.ndarray
    weights: np.ndarray
    radius: int
    is_cut: bool


def list_decode(
    code: StabilizerCode | str, syndrome: Any, decoder: sinter.Decoder | str = "list", *, erased: Any = None
) -> ErrorList:
    """The stabilizer-distinct errors that a list decoder finds for one syndrome.

    ``erased`` is a boolean for each symbol. ``decoder`` carries the settings, as in "list(radius=2)".

    >>> five = families.build("five_qubit")
    >>> list_decode(five, five.syndrome("XIIII")).weights.tolist()
    [1, 2, 2, 2]
    """
    code, built = families.build(code), decoders.build(decoder)
    if not isinstance(built, ListingDecoder):
        raise InputError(f"{built} gives no lists. Use list.")
    syndromes, mask = _one_syndrome(code, syndrome, erased)
    lists = built.lists_for(code)
    radius = lists.radius if mask is None or lists.reach is None else lists.reach(int(mask.sum()))
    if radius < 0 or (radius < lists.radius and built.radius is not None):
        largest = f"The largest radius is {radius}" if radius >= 0 else "It reaches no radius"
        raise InputError(
            f"these erasures leave the algebraic decoder short. {largest}; "
            'method="exhaustive" goes further on a small code.'
        )
    _, errors, [cut] = lists.decode(syndromes, mask)
    hit = symbol_supports(errors, code.symbol_size)
    return _reported(errors, (hit if mask is None else hit & ~mask).sum(axis=1), radius, cut)


def list_recover(
    code: StabilizerCode | str,
    syndrome: Any,
    candidates: Sequence[Any],
    radius: int | None = None,
    limit: int = DEFAULT_LIMIT,
) -> ErrorList:
    """The stabilizer-distinct errors with this syndrome that hold a candidate on all but ``radius`` symbols.

    ``candidates[i]`` holds rows (x | z) for symbol i of a plain or folded Reed-Solomon code.
    """
    code, limit = families.build(code), checked(limit, PositiveCount, "limit")
    syndromes, _ = _one_syndrome(code, syndrome, None)
    if not has_list_recovery(code):
        raise InputError(
            f"list recovery needs a plain or folded Reed-Solomon code, and {code.name} is not one."
        )
    if not hasattr(candidates, "__len__") or len(candidates) != code.n:
        raise InputError(f"candidates must hold a list of errors for each of the {code.n} symbols.")
    rows = [
        matrices.from_user(code.field, each, f"candidates[{i}]").toarray()
        for i, each in enumerate(candidates)
    ]
    if any(len(each) and each.shape[1] != 2 * code.symbol_size for each in rows):
        raise InputError(f"a candidate is a row (x | z) of {2 * code.symbol_size} entries.")
    symbols = np.repeat(np.arange(code.n), [len(each) for each in rows])
    values = np.concatenate([each.reshape(-1, 2, code.symbol_size) for each in rows]).astype(np.int32)
    largest = code.n - max(decoder.agreement(len(symbols)) for decoder in constituent_decoders(code))
    if largest < 0 or not len(symbols):
        raise InputError(f"list recovery guarantees nothing for {code.name} from {len(symbols)} candidates.")
    radius = largest if radius is None else checked(radius, Count, "radius")
    if radius > largest:
        raise InputError(
            f"radius {radius} is past the guarantee for {len(symbols)} candidates. The largest is {largest}."
        )
    _, errors, [cut] = AlgebraicLists(code, radius, limit).recover(syndromes[0], symbols, values)
    return _reported(errors, missed_symbols(code, errors, symbols, values), radius, cut)


def _one_syndrome(code: StabilizerCode, syndrome: Any, erased: Any) -> tuple[np.ndarray, np.ndarray | None]:
    require_checks(code)
    syndromes, mask = as_batch(
        code, np.array(syndrome, ndmin=2), None if erased is None else np.array([erased])
    )
    if len(syndromes) != 1:
        raise InputError("give one syndrome, not a matrix of them.")
    return syndromes, mask


def _reported(errors: np.ndarray, weights: np.ndarray, radius: int, cut: bool) -> ErrorList:
    if cut:
        warnings.warn(
            f"the list was cut at {len(errors)} entries. Raise limit for the rest, or else lower the radius.",
            StudyWarning,
            3,
        )
    return ErrorList(errors, weights, radius, bool(cut))
