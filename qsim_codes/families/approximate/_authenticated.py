"""The authenticate-and-erase code of Crepeau, Gottesman and Smith."""

from typing import TYPE_CHECKING

from scipy import sparse

from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.approximate_codes._code import AuthenticatedCode, KeyedCode
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._construction import Expanded
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.codes.composite._concatenated import require_stackable, units
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.approximate._keyed import FAILURE_BITS, LONGEST_KEY, KeyDigits
from qsim_codes.list_decoding._algebraic import is_of_reed_solomon
from qsim_codes.spec._arguments import Count

if TYPE_CHECKING:
    from qsim_codes.approximate_codes._pieces import SharingInPieces


@families.register
def authenticated(
    code: StabilizerCode,
    radius: Count | None = None,
    key_digits: KeyDigits | None = None,
    shared: bool = False,
) -> KeyedCode:
    """This code with each symbol authenticated under a key of its own. Symbols that fail are erased.

    Args:
        code: A code of known distance d, whose symbols are large enough to authenticate.
        radius: The symbols that an adversary may corrupt, by default d - 1. Below that, a Reed-Solomon code
            also corrects d - 1 - radius symbols that pass their tests wrongly, so shorter tests suffice.
        key_digits: The qudits of prime dimension that a test adds to its symbol. It must divide the
            symbol's own number. By default it is the least that gives a failure bound of 2^-30.
        shared: Whether the keys are shared among the symbols. Otherwise they travel privately.

    Returns:
        The keyed code. Its whole key has two digits for each qudit that is sent.

    References:
        Crepeau, Gottesman and Smith (2005), arXiv:quant-ph/0503139.

    >>> code = authenticated("folded_reed_solomon(256, 70, 10, 10)")
    >>> code.n, code.radius, code.symbol_width
    (7, 3, 120)
    """
    from qsim_codes.approximate_codes._authentication import SymbolAuthentication, erasure_failure_bound

    require_stackable("authenticated", code, code)
    if not (code.known_distance and code.k):
        raise InputError(
            f"authenticated: its bound needs a code with logical qudits and a known distance, and "
            f"{code.name} is not one. Use folded_reed_solomon."
        )
    most, width, p = code.known_distance - 1, code.symbol_width, code.field.p
    if (radius := most if radius is None else radius) > most:
        raise InputError(
            f"authenticated: {code.name} survives {most} erasures, so radius cannot be {radius}."
        )
    corrects_errors = is_of_reed_solomon(code) and not isinstance(code.construction, Expanded)
    spare = (most - radius) * corrects_errors
    bounds = {
        s: erasure_failure_bound((2 * width // s + 1) / p**s, radius, spare)
        for s in range(1, LONGEST_KEY + 1)
        if width % s == 0
    }
    if key_digits is None:
        key_digits = next((s for s in bounds if bounds[s] <= 2.0 ** -(FAILURE_BITS + shared)), None)
        if key_digits is None:
            raise InputError(
                f"authenticated: no test on a symbol of {width} {units(code)} gives a failure bound of "
                f"2^-{FAILURE_BITS}. Choose symbols whose size has a divisor near 40, or set key_digits."
            )
    if key_digits not in bounds:
        raise InputError(
            f"authenticated: key_digits must divide the {width} {units(code)} of a symbol, and {key_digits} "
            f"does not. Use one of {', '.join(map(str, bounds))}."
        )
    tests = SymbolAuthentication(PurityTest(p, width + key_digits, key_digits), code)
    sharing = _sharing(code.n, radius, tests.key_digits * (p - 1).bit_length()) if shared else None
    result = AuthenticatedCode(
        _bare(code.n, width + key_digits, p), tests, radius, bounds[key_digits], sharing
    )
    result.outer, result.corrects_errors = code, corrects_errors
    return result


def _sharing(n: int, radius: int, key_bits: int) -> "SharingInPieces":
    from qsim_codes.approximate_codes._pieces import SharingInPieces

    try:
        return SharingInPieces(n, radius, key_bits, FAILURE_BITS + 2)
    except InputError as error:
        raise InputError(f"authenticated: the keys cannot be shared at radius {radius}: {error}") from None


def _bare(n: int, width: int, p: int) -> StabilizerCode:
    """Symbols with no checks, each of whose qudits is its own logical qudit."""
    qudits = n * width
    code = StabilizerCode(sparse.csr_array((0, 2 * qudits), dtype=int), symbol_size=width, q=p)
    x, z = (compressed(code.field, sparse.eye_array(qudits, 2 * qudits, k=k, dtype=int)) for k in (0, qudits))
    return redefined(code, operators=code.operators.knowing(logicals=(x, z), num_logical_qudits=qudits))
