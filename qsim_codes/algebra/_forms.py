"""The inner products of coding theory, on vectors over a field."""

from typing import Any, Literal

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra.fields._field import Field
from qsim_codes.errors import InputError

Form = Literal[
    "euclidean",
    "hermitian",
    "symplectic",
    "trace_euclidean",
    "trace_hermitian",
    "trace_symplectic",
    "trace_alternating",
]


def is_trace(form: str) -> bool:
    """Whether its values lie in the prime field, so that it is only additive."""
    return form.startswith("trace_")


def gram(field: Field, form: str, first: Any, second: Any) -> np.ndarray:
    """The form of every row of ``first`` with every row of ``second``."""
    first, second = linear.dense(first), linear.dense(second)
    if form.endswith("symplectic"):
        if first.shape[1] % 2:
            raise InputError(f"the {form} form needs rows (x | z) of even length, not {first.shape[1]}.")
        values = paulis.products(field, first, second)
    elif form.endswith("euclidean"):
        values = linear.product(field, first, second.T)
    else:
        half = field.half(f"the {form} form")
        values = linear.product(field, first, field.conjugate(second).T)
        if form == "trace_alternating":
            gamma = field.exp(1)
            skew = field.subtract(values, field.conjugate(values))
            return half.trace(
                field.restrict(field.divide(skew, field.subtract(field.conjugate(gamma), gamma)), half)
            )
    return field.trace(values) if is_trace(form) else values


def to_symplectic(field: Field, vectors: Any) -> np.ndarray:
    """Vectors a + gamma b over GF(r^2) as rows (a | b) over GF(r), where gamma is the primitive element.

    It keeps weights, and takes the trace-alternating form to the trace-symplectic one.
    """
    half, vectors = field.half("a Hermitian or additive construction"), np.asarray(vectors)
    pairs = np.argsort(from_symplectic(field, np.array(np.divmod(np.arange(field.q), half.q)).T)[:, 0])
    return np.concatenate(np.divmod(pairs[vectors], half.q), axis=-1).astype(np.int32)


def from_symplectic(field: Field, rows: Any) -> np.ndarray:
    half = field.half("a Hermitian or additive construction")
    a, b = np.split(field.embed(rows, half), 2, axis=-1)
    return field.add(a, field.multiply(b, field.exp(1)))
