"""Decoding an AEL code whose inner blocks are keyed: lists, then purity tests, then the outer code."""

import functools

import numpy as np
import sinter

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.approximate_codes._blockwise import BlockTests
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import undigited
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._any_decoder import default_for, syndrome_decoder
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem
from qsim_codes.decoders.syndrome.concatenated._outer_step import OuterStep
from qsim_codes.experiments._readout import KeyedReadout, Seen
from qsim_codes.list_decoding._choice import list_decoder_of

_WRONG_BLOCK = 0.01
"""The prior that a block which passed its test is wrong."""


def outer_decoder(tests: BlockTests, given: sinter.Decoder | None) -> SyndromeDecoder:
    """Without algebra, the default is an exact search as far as the bound needs, and then a heuristic."""
    code = tests.outer
    if constituents(code):
        return syndrome_decoder(given or default_for(code), code)
    if given is not None:
        return _with_heralds(given, code)
    search = f"list(radius={tests.outer_radius}, method='exhaustive', limit=1)"
    first = syndrome_decoder(decoders.build(search if tests.outer_radius else "erasure"), code)
    if code.q > 2:
        return first
    further = functools.cache(lambda: _with_heralds(decoders.build("bp_osd(order=10)"), code))

    def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
        assert erased is not None
        errors = first(syndromes, erased)
        if (left := (tests.on_outer.syndromes(errors) != syndromes).any(axis=1)).any():
            errors[left] = further()(syndromes[left], erased[left])
        return errors

    return correct


def _with_heralds(decoder: sinter.Decoder, code: StabilizerCode) -> SyndromeDecoder:
    """A decoder of error models learns of the erased blocks as it does of reliabilities."""
    if isinstance(decoder, CodeDecoder):
        return decoder.corrector(code)
    step = OuterStep(code, decoder, True, "Choose another outer decoder.")

    def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
        nothing = np.zeros((len(syndromes), code.n, 2 * code.symbol_size), np.int32)
        return step(syndromes, nothing, np.where(np.asarray(erased), 1, _WRONG_BLOCK))

    return correct


class KeyedBlocks:
    """A block is erased unless the entries of its list that pass its test agree on the message."""

    def __init__(self, problem: SyndromeProblem, outer: sinter.Decoder | None) -> None:
        assert isinstance(problem.code, AelCode)
        assert isinstance(problem.readout, KeyedReadout)
        tests = problem.readout.keyed.keying.test
        assert isinstance(tests, BlockTests)
        self._readout, self._tests = problem.readout, tests
        self._blocks, self._inner = Blocks(problem.code), problem.code.inner
        self._lists = list_decoder_of(self._inner, tests.inner_radius, limit=None)
        self._correct = outer_decoder(tests, outer)

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        seen, tests = self._readout.read(shots), self._tests
        assert seen.tests is not None
        assert seen.keys is not None
        by_block, outer = np.split(seen.tests, [self._blocks.count * tests.each.checks], axis=1)
        actions, erased = self._inner_guesses(seen, by_block.reshape(-1, tests.each.checks))
        guess = tests.side_by_side(actions)
        left = (outer - tests.on_outer.syndromes(guess)) % tests.each.p
        rest = self._correct(left, erased.reshape(len(shots), -1))
        return self._readout.packed(tests.on_outer.actions((guess + rest) % tests.each.p), seen.keys)

    def _inner_guesses(self, seen: Seen, measured: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert seen.keys is not None
        inner, test = self._inner, self._tests.each
        syndromes = self._blocks.split(seen.syndromes)[0].reshape(len(measured), -1)
        heralds = None if seen.erased is None else seen.erased[:, self._blocks.symbols].reshape(-1, inner.n)
        owners, errors, _ = self._lists.decode(np.ascontiguousarray(undigited(inner, syndromes)), heralds)
        on_test = self._blocks.actions(qudit_paulis.digits(inner.field, errors))
        shown, entries = test.measure(seen.keys.reshape(len(measured), -1)[owners], on_test)
        passed = (shown == measured[owners]).all(axis=1)
        owners, entries = owners[passed], entries[passed]
        actions = np.zeros((len(measured), 2 * test.message), np.int32)
        erased = np.ones(len(measured), np.bool_)
        decided, firsts = np.unique(owners, return_index=True)
        actions[decided], erased[decided] = entries[firsts], False
        erased[owners[(entries != actions[owners]).any(axis=1)]] = True
        return actions, erased
