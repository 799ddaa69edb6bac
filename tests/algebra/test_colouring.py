import numpy as np
import pytest

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra.graphs._colouring import edge_colours


@pytest.mark.parametrize("seed", range(20))
def test_a_bipartite_graph_takes_as_many_colours_as_its_largest_degree(seed):
    random = np.random.default_rng(seed)
    dense = (random.random(random.integers(2, 30, 2)) < random.uniform(0.2, 1)).astype(np.uint8)
    colours = edge_colours(gf2.mod2(dense)).tolist()
    for ends in np.nonzero(dense):
        assert len(set(zip(ends.tolist(), colours, strict=True))) == dense.sum()
    assert set(colours) == set(range(max(dense.sum(axis=0).max(), dense.sum(axis=1).max())))
