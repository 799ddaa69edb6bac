"""The tables by which auto chose in release 0.1.0. A task's id holds the choice, so the pins need them."""

from qsim_codes.codes._construction import constituents
from qsim_codes.decoders._auto import (
    _DENSE_DETECTORS,
    _LOOKUP_BITS,
    _flipped_bits,
    _has_blocks,
    _has_dense_model,
    _has_small_table,
    _has_split_errors,
    _is_erasure,
)
from qsim_codes.list_decoding._algebraic import is_of_reed_solomon

FROM_THE_CODE = [
    (lambda it: it.on_symbols(lambda known: known.has_keyed_blocks), "ael"),
    (lambda it: it.on_symbols(lambda known: known.keyed_radius is not None), "list"),
    (lambda it: it.on_erased_symbols(lambda code: code.num_qudits <= _DENSE_DETECTORS), "erasure"),
    (lambda it: it.on_erased_symbols(is_of_reed_solomon), "unique"),
    (lambda it: it.on_erased_symbols(_has_blocks), "ael"),
    (lambda it: it.on_erased_symbols(lambda code: True), "erasure"),
    (lambda it: it.on_symbols(_has_small_table), "lookup"),
    (lambda it: it.on_symbols(lambda known: _has_blocks(known.code)), "ael"),
    (lambda it: it.on_symbols(lambda known: constituents(known.code)), "unique"),
    (lambda it: it.on_symbols(lambda known: it.tag.algebraic), "lookup"),
    (lambda it: it.needs_stages, 'error_reduction(method="bp")'),
    (lambda it: it.on_blocks(_has_dense_model), "ael"),
]
FROM_THE_ERRORS = [
    (lambda it: _flipped_bits(it.problem.model) <= _LOOKUP_BITS, "lookup"),
    (lambda it: _is_erasure(it.problem.model), "bp_osd"),
    (lambda it: it.on_blocks(lambda code: len(it.problem.model.probabilities) <= 3 * code.num_qudits), "ael"),
    (lambda it: it.tag.alternant and not it.tag.noisy_gates, "unique"),
    (lambda it: it.is_graph and _has_split_errors(it.problem.model), "matching(correlated=True)"),
    (lambda it: it.is_graph, "matching(correlated=False)"),
    (lambda it: it.problem.model.symptoms.nnz <= 20_000, "relay(solutions=3, osd_order=7)"),
    (lambda it: True, "relay(solutions=1, osd_order=7)"),
]
