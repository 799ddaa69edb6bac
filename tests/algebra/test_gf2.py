import numpy as np
import pytest
from scipy import sparse

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._field_matrices import from_user
from qsim_codes.algebra.fields._field import BINARY
from tests.algebra import naive
from tests.algebra.naive import dense

SHAPES = [(0, 0), (0, 5), (5, 0), (1, 1), (7, 4), (20, 63), (64, 64), (65, 65), (30, 129), (130, 40)]


@pytest.fixture(params=[(shape, fill) for shape in SHAPES for fill in (0.04, 0.5)], ids=str)
def bits(request):
    shape, fill = request.param
    matrix = (np.random.default_rng(shape).random(shape) < fill).astype(np.int64)
    if len(matrix) > 4:
        matrix[3] = matrix[0] ^ matrix[1]
    return matrix


def test_packing_is_little_endian_and_reversible(bits):
    packed = gf2.pack(gf2.mod2(bits))
    for words, row in zip(packed, bits.tolist(), strict=True):
        assert int.from_bytes(words.tobytes(), "little") == sum(bit << i for i, bit in enumerate(row))
    assert np.array_equal(dense(gf2.unpack(packed, bits.shape[1])), bits)
    assert np.array_equal(gf2.unpack_bytes(gf2.pack_bytes(bits), bits.shape[1]), bits)


def test_independent_rows_match_plain_elimination(bits):
    assert gf2.independent_rows(gf2.mod2(bits)).tolist() == naive.independent_rows(bits)
    assert gf2.rank(gf2.mod2(bits.T)) == naive.rank(bits)


def test_null_space_is_a_basis(bits):
    basis = dense(gf2.null_space(gf2.mod2(bits)))
    assert not (bits @ basis.T % 2).any()
    assert len(basis) == naive.rank(basis) == bits.shape[1] - naive.rank(bits)


def test_each_dependency_ends_in_its_only_dependent_row(bits):
    independent = set(naive.independent_rows(bits))
    found = gf2.supports(gf2.dependencies(gf2.mod2(bits)))
    assert [rows[-1] for rows in found] == sorted(set(range(len(bits))) - independent)
    for rows in found:
        assert set(rows[:-1]) <= independent
        assert not (bits[rows].sum(axis=0) % 2).any()


def test_solve_finds_a_solution(bits):
    target = bits @ np.random.default_rng(1).integers(2, size=bits.shape[1]) % 2
    assert np.array_equal(bits @ gf2.solve(gf2.mod2(bits), target) % 2, target)


def test_sparse_echelon_keeps_the_span_and_gives_null_vectors(bits):
    rows, width = bits[naive.independent_rows(bits)], bits.shape[1]
    echelon, pivots = gf2.sparse_echelon(gf2.mod2(rows), np.ones(width, bool))
    assert naive.rank(echelon) == naive.rank(echelon, rows) == len(rows)
    assert np.array_equal(np.tril(dense(echelon)[:, pivots]), np.eye(len(rows)))
    free = np.setdiff1d(np.arange(width), pivots)
    null = dense(gf2.back_substitute(echelon, pivots, free))
    assert np.array_equal(null[:, free], np.eye(len(free)))
    assert not (rows @ null.T % 2).any()


def test_products_match_numpy(bits):
    matrix = gf2.mod2(bits)
    assert np.array_equal(dense(gf2.product(matrix, matrix.T)), bits @ bits.T % 2)
    assert np.array_equal(dense(gf2.kron([[1, 0, 1]], matrix)), np.kron([[1, 0, 1]], bits))


def test_distinct_rows_group_equal_rows(bits):
    firsts, groups = gf2.distinct_rows(gf2.mod2(bits))
    assert np.array_equal(bits[firsts][groups], bits)
    assert len(firsts) == len(set(map(tuple, bits)))


@pytest.mark.parametrize("count", [255, 256, 257, 513])
def test_long_sums_keep_their_parity(count):
    ones = gf2.mod2(np.ones((1, count), int))
    assert gf2.product(ones, ones.T).nnz == count % 2
    assert gf2.from_entries(np.zeros(count), 0, (1, 1)).nnz == count % 2


@pytest.mark.parametrize(
    "form", [np.array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array, sparse.dok_array]
)
@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, np.float32])
def test_any_kind_of_binary_matrix_is_accepted(form, dtype):
    matrix = from_user(BINARY, form(np.array([[1, 0, 1], [0, 0, 1]], dtype)), "h")
    assert (gf2.supports(matrix), matrix.dtype) == ([[0, 2], [2]], np.uint8)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([[1, 0], [0, 2]], "holds 2 in row 1, column 1"),
        ([[-1]], "holds -1"),
        ([[0.5]], "holds 0.5"),
        ([[np.nan]], "holds nan"),
        (sparse.coo_array(([1, 1], ([0, 0], [0, 0]))), "holds 2"),
        ([[1], [1, 0]], "differ in length"),
        ([1, 0], "must be a matrix"),
        ([["1"]], "must be a matrix"),
        (None, "must be a matrix"),
    ],
)
def test_other_matrices_are_refused(value, message):
    with pytest.raises(qc.InputError, match=message):
        from_user(BINARY, value, "h")


def test_algebra_too_large_for_memory_is_refused():
    with pytest.raises(qc.InputError, match="smaller code"):
        gf2.rank(gf2.eye(300_000))
