"""The error that passes a purity test for as many keys as any can."""

import functools
import warnings

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import field
from qsim_codes.algebra.fields._large_field import to_digits
from qsim_codes.approximate_codes._code import AuthenticatedCode, KeyedCode
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import DigitMaps, effects, measuring
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.noise_models._adversary import light_operators
from qsim_codes.noise_models._base import FixedWeightNoise, noise_models
from qsim_codes.noise_models._symbols import Draw, Errors, Symbols
from qsim_codes.noise_models.attacks._searched import SearchedOperators
from qsim_codes.spec._arguments import Count


@noise_models.register
def purity_attack(w: Count) -> FixedWeightNoise:
    """For keyed codes: an error on w symbols that fools the purity test for the most keys, 2r - 1 if it can.

    Against ``private`` and ``approximate`` it is part of a logical operator on fewer than 2w symbols, whose
    rest comes first in the list. If no such operator fools 2r - 1 keys, a warning gives the number reached.
    Against ``authenticated`` each of w symbols gets the error that fools 2r - 1 of its keys.

    Args:
        w: The number of symbols that it hits. It forges their key shares, as ``adversary`` does.

    Returns:
        The noise. It takes no p, and never sees the key.
    """
    return _PurityAttack(w)


class _PurityAttack(FixedWeightNoise):
    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        if isinstance(code, AuthenticatedCode):
            base, width = code.keying.base, code.symbol_width
            test = PurityTest(code.field.p, width, width - code.outer.symbol_width)
            error, _ = _most_roots(test, np.eye(2 * width, dtype=np.int32))
            return functools.partial(_on_symbols, Symbols.of(base), error.reshape(2, width), self.w)
        if not isinstance(code, KeyedCode) or not isinstance(code.keying.test, PurityTest):
            raise InputError(
                f"purity_attack needs a code made by private, approximate or authenticated, and {code.name} "
                "is not one. Use adversary."
            )
        base, test = code.keying.base, code.keying.test
        lightest = light_operators(base, "XZ")
        symbols = np.argsort(~lightest.support, kind="stable")[: max(lightest.weight, 2 * self.w - 1)]
        operator, roots = _fooling_operator(base, test, symbols)
        if roots < _most_keys(test) and 2 * self.w > lightest.weight:
            warnings.warn(
                f"purity_attack({self.w}) fools the test of {code.name} for {roots} keys, where its bound "
                f"allows {_most_keys(test)}: {len(symbols)} symbols hold too few logical operators for more.",
                StudyWarning,
                2,
            )
        return functools.partial(SearchedOperators(operator[None], base.symbol_size, base.field).draw, self.w)


def _fooling_operator(code: StabilizerCode, test: PurityTest, symbols: np.ndarray) -> tuple[np.ndarray, int]:
    """A logical operator on these symbols, and the number of keys that it was made to fool."""
    solved = code.expanded if code.additive else code  # An additive code is linear only there.
    over, inside = solved.field, np.isin(np.arange(code.n), symbols)
    places = np.flatnonzero(np.tile(inside.repeat(solved.symbol_size), 2))
    basis = linear.null_space(over, effects(solved, solved.stabilizers)[places].T)
    rows = np.zeros((len(basis), 2 * code.n * solved.symbol_size), np.int32)
    rows[:, places] = basis
    rows = rows[linear.independent_rows(over, measuring(solved, solved.operators.logical_rows)(rows))]
    maps = DigitMaps(code)
    actions = [maps.actions(qudit_paulis.digits(over, over.multiply(rows, unit))) for unit in over.basis]
    digits, roots = _most_roots(test, np.vstack(actions))
    [operator] = linear.product(over, over.from_digits(digits.reshape(over.m, -1).T).T, rows)
    return operator if solved is code else qudit_paulis.contracted(code.field, operator), roots


def _most_keys(test: PurityTest) -> int:
    return int(min(test.miss, 1) * test.p**test.key_digits)


def _most_roots(test: PurityTest, actions: np.ndarray) -> tuple[np.ndarray, int]:
    """The combination of these errors that passes under the most of the keys 0, 1, 2, ..., and how many.

    Passing under one key is a linear condition. So with the keys' syndromes side by side, the last row of
    an echelon form passes the longest run of them. It is not harmless, since it touches the test's blocks.
    """
    s, used, height = test.key_digits, test.message + test.key_digits, len(actions)
    x, z = np.split(actions, 2, axis=1)
    keys = range(min(_most_keys(test), height // s + 1))
    checks = np.vstack([test.operators(to_digits(key, test.p, s))[0][:s] for key in keys])
    syndromes = np.hstack([z, -x]).astype(np.float64) @ checks.T.astype(np.float64) % test.p
    table = np.hstack([x[:, used:], syndromes.astype(np.int32), x[:, :used], z[:, :used]])
    rows, pivots = linear.rref(field(test.p), np.hstack([table, np.eye(height, dtype=np.int32)]))
    last = max(int(np.count_nonzero(pivots < table.shape[1])) - 1, 0)
    roots = (pivots[last] - (test.qudits - used)) // s
    return rows[last, -height:], int(np.clip(roots, 0, len(keys)))


def _on_symbols(
    symbols: Symbols, error: np.ndarray, w: int, shots: int, random: np.random.Generator
) -> Errors:
    hit = symbols.chosen(w, shots, random)
    return Errors(symbols.placed(shots, np.arange(shots).repeat(w), hit.ravel(), error), tamper="forge")
