import itertools
import pickle

import numpy as np
import pytest

from qsim_codes import InputError
from qsim_codes.algebra.fields._large_field import large_field, to_digits

FIELDS = [
    (2, 1),
    (2, 2),
    (2, 44),
    (2, 62),
    (2, 63),
    (2, 64),
    (2, 131),
    (3, 1),
    (3, 27),
    (7, 12),
    (1048573, 5),
]


def remainder(polynomial, low, p):
    """Long division by the monic polynomial with these lower coefficients, in Python's integers."""
    rest = [int(value) for value in polynomial]
    while len(rest) > len(low):
        top = rest.pop()
        for place, value in enumerate(low, len(rest) - len(low)):
            rest[place] -= top * int(value)
    return [value % p for value in rest]


def sample(field, *shape):
    return np.random.default_rng(field.s).integers(field.p, size=(*shape, field.s))


@pytest.mark.parametrize(("p", "s"), FIELDS)
def test_products_are_those_of_long_division(p, s):
    field = large_field(p, s)
    elements = np.vstack([sample(field, 3), np.full(s, p - 1), np.zeros(s, int)])
    expected = [[remainder(np.convolve(a, b), field.low, p) for b in elements] for a in elements]
    assert field.multiply(elements[:, None], elements).tolist() == expected


@pytest.mark.parametrize(
    ("p", "s"), [*((2, s) for s in range(1, 11)), (3, 2), (3, 6), (5, 3), (5, 4), (7, 3), (7, 4)]
)
def test_the_modulus_is_the_first_polynomial_without_a_divisor(p, s):
    divisors = [low for degree in range(1, s // 2 + 1) for low in itertools.product(range(p), repeat=degree)]
    candidates = (high_first[::-1] for high_first in itertools.product(range(p), repeat=s))
    first = next(low for low in candidates if all(any(remainder([*low, 1], d, p)) for d in divisors))
    assert tuple(large_field(p, s).low) == first


@pytest.mark.parametrize(("s", "low"), [(8, 0x1B), (64, 0x1B), (128, 0x87), (256, 0x425)])
def test_binary_moduli_are_those_of_aes_and_its_modes(s, low):
    assert large_field(2, s).low.tolist() == to_digits(low, 2, s).tolist()


@pytest.mark.parametrize(("p", "s"), FIELDS)
def test_the_dual_basis_turns_the_trace_into_a_dot_product(p, s):
    field = large_field(p, s)
    first, second = sample(field, 2, 6)
    conjugates = [field.multiply(first, second)]
    for _ in range(s):
        conjugates.append(field.power(conjugates[-1], p))
    assert np.array_equal(conjugates.pop(), conjugates[0])
    traces = np.sum(conjugates, axis=0) % p
    assert not traces[:, 1:].any()
    assert np.array_equal((first * field.to_dual(second)).sum(axis=1) % p, traces[:, 0])
    assert np.array_equal(field.from_dual(field.to_dual(first)), first)


@pytest.mark.parametrize("count", [1, 2, 7, 8, 9])
def test_powers_in_a_prime_field_are_pythons(count):
    powers = large_field(11, 1).powers(np.arange(11)[:, None], count)
    assert powers[..., 0].tolist() == [[pow(base, e, 11) for e in range(count)] for base in range(11)]


def test_a_pickled_field_is_the_same_object():
    assert pickle.loads(pickle.dumps(large_field(3, 27))) is large_field(3, 27)


@pytest.mark.parametrize(("p", "s", "words"), [(4, 3, "prime base"), (6, 3, "no field"), (2, 5000, "1,024")])
def test_other_fields_are_refused(p, s, words):
    with pytest.raises(InputError, match=words):
        large_field(p, s)
