"""A heuristic list decoder for any AEL code: trust some symbols, decode the blocks, then the outer code."""

import functools
import math

import numpy as np

from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import LinearMap, undigited
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._any_decoder import default_for, syndrome_decoder
from qsim_codes.list_decoding import _exhaustive as exhaustive
from qsim_codes.list_decoding._ael_blocks import AelBlocks, OrderedSolver, Word, uniform
from qsim_codes.list_decoding._algebraic import algebraic_reach
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.list_decoding._decoder import ListDecoder

_MOST_ENTRIES = 32
_MOST_INNER_SETS = 5000
_MOST_UNKNOWNS = 384
_MOST_CELLS = 1 << 24
_SEARCHED_QUBITS = 32
_MOST_REDUCED = 4
_ROUNDS = 3


def heuristic_decoder(code: AelCode, radius: int | None, limit: int, trials: int, seed: int) -> ListDecoder:
    """Its bound is the number of all classes, and it never claims to be below the distance."""
    inner, distance = code.inner, exhaustive.proven_distance(code.inner)
    if radius is None:  # Johnson's radius, at the relative distance of the inner code.
        radius = max(1, code.n - 1 - math.isqrt(code.n**2 * (inner.n - distance) // inner.n))
    radius = min(radius, code.n)
    searched = 0
    while (
        searched < exhaustive.largest_radius(inner) and math.comb(inner.n, searched + 1) <= _MOST_INNER_SETS
    ):
        searched += 1
    # Lists at one below the inner distance have an entry on nearly every set, and so say nothing.
    useful = min(max(distance - 2, (distance + 1) // 2), -(-radius * inner.n // code.n) + 1)
    inner_radius = min(useful, max(searched, algebraic_reach(inner)))
    blocks = AelBlocks(
        code, list_decoder_of(inner, inner_radius, limit=2 * _MOST_ENTRIES), _MOST_ENTRIES, seed
    )
    decode = functools.partial(blocks.decode, _Trials(blocks, radius, distance, trials, seed), limit)
    return ListDecoder(radius, code.q ** (2 * code.num_logical_qudits), decode, lambda: False)


class _Trials:
    """Every word gets the same random numbers, so its list does not depend on its batch."""

    def __init__(self, blocks: AelBlocks, radius: int, distance: int, trials: int, seed: int) -> None:
        self._blocks, self._radius, self._trials, self._seed = blocks, radius, trials, seed
        self._distance, outer = min(distance, blocks.inner.n), blocks.outer
        self._correct = _outer_decoder(blocks.code.outer)
        is_small = 2 * outer.num_qudits * len(outer.check_types) <= _MOST_CELLS
        self._solve = OrderedSolver(outer, outer.stabilizers) if is_small else None

    def __call__(self, word: Word) -> tuple[list[np.ndarray], bool]:
        blocks = self._blocks
        best: dict[bytes, tuple[int, np.ndarray]] = {}
        step = max(1, _MOST_CELLS // (_MOST_ENTRIES * blocks.code.num_qudits))
        for first in range(0, self._trials, step):
            suspicion = self._suspicion(word, np.arange(first, min(first + step, self._trials)))
            errors, actions = self._repaired(blocks.guessed(suspicion, word), suspicion, word)
            weights = blocks.weights(errors, word)
            for error, weight, kind in zip(errors, weights, blocks.classes(actions), strict=True):
                if weight < best.get(kind.tobytes(), (math.inf,))[0]:
                    best[kind.tobytes()] = weight, error
        # Reducing every class would take most of the time, and high weights seldom reach the radius.
        ranked = sorted(best.values(), key=lambda pair: pair[0])
        found = [
            blocks.reduced(error, word, self._radius)
            for rank, (weight, error) in enumerate(ranked)
            if weight <= self._radius + 1 or (rank < _MOST_REDUCED and weight <= 2 * self._radius + 2)
        ]
        return [error for error in found if self._is_listed(error, word)], False

    def _is_listed(self, error: np.ndarray, word: Word) -> bool:
        blocks = self._blocks
        is_within = blocks.weights(error[None], word)[0] <= self._radius
        return bool(is_within and (blocks.inner_syndromes(error) == word.inner).all())

    def _suspicion(self, word: Word, trials: np.ndarray) -> np.ndarray:
        """For each trial and symbol, about how many blocks take it to be in error.

        A trial believes one entry of one inner list: it suspects that entry's symbols and trusts the block's
        others. Each block then picks the entry that fits best, and the picks vote.
        """
        blocks, rows = self._blocks, np.arange(len(trials))[:, None]
        noise, tilt = (
            uniform(SeededStream(self._seed, part, int(trials[0])), len(trials), blocks.code.n)
            for part in (1, 2)
        )
        hits, ends = blocks.hits(word.entries), blocks.vertices[word.owners]
        belief, sizes = np.zeros(noise.shape), np.bincount(word.owners, minlength=blocks.count)
        if len(uncertain := np.flatnonzero(hits.any(axis=1))):
            shuffle = uniform(SeededStream(self._seed, 3), 1, len(uncertain))[0]
            uncertain = uncertain[np.lexsort((shuffle, sizes[word.owners[uncertain]] == 1))]
            believed = uncertain[trials // 2 % len(uncertain)]
            belief[rows, ends[believed]] = np.where(hits[believed], 1, -1)
            belief[trials % 2 == 0] = 0
        # The other trials trust a few random symbols instead. The first is the plain vote.
        belief[(trials % 2 == 0)[:, None] & (tilt < 1 / 8) & (trials > 0)[:, None]] = -1
        votes, (owners, starts) = np.zeros(noise.shape), np.unique(word.owners, return_index=True)
        for _ in range(_ROUNDS if len(owners) else 0):
            cost = np.where(
                belief > 0, 0, (1024 * (1 + noise) / (1 + votes)).astype(int) + 4096 * (belief < 0)
            )
            totals = ((cost * ~word.erased)[:, ends] * hits).sum(axis=2) * len(hits) + np.arange(len(hits))
            picks = np.zeros((len(trials), *blocks.vertices.shape), np.bool_)
            picks[:, owners] = hits[np.minimum.reduceat(totals, starts, axis=1) % len(hits)]
            votes = blocks.votes(picks)
        # Every fourth trial is hot, for the errors that no inner list shows.
        heat = np.where((trials % 4 == 2)[:, None], 3 * (1 + votes.max(axis=1, keepdims=True)), 1)
        suspicion = votes + heat * noise + belief * np.where(belief > 0, 2, 1) * (votes < 3)
        return np.where(word.erased, np.inf, suspicion)

    def _repaired(
        self, errors: np.ndarray, suspicion: np.ndarray, word: Word
    ) -> tuple[np.ndarray, np.ndarray]:
        """The guesses, changed so that they have the outer syndrome too, and their actions."""
        blocks = self._blocks
        actions = blocks.actions(errors)
        residues = blocks.residues(actions, word)
        fine, wrong = np.flatnonzero(~residues.any(axis=1)), np.flatnonzero(residues.any(axis=1))
        trials, changes = [fine], [np.zeros((len(fine), 2 * blocks.outer.num_qudits), np.int32)]
        if len(wrong):
            distinct, kinds = np.unique(residues[wrong], axis=0, return_inverse=True)
            trials.append(wrong)
            changes.append(self._correct(distinct)[kinds.ravel()])
        if len(wrong) and self._solve:
            # A block is unreliable once it has as many suspect edges as the inner distance.
            unreliability = np.sort(suspicion[wrong][:, blocks.vertices], axis=2)[:, :, -self._distance]
            orders = np.argsort(-unreliability, axis=1, kind="stable")
            most = max(2, _MOST_UNKNOWNS // actions.shape[2])
            change, solved = self._solve(orders[:, :most], residues[wrong])
            if not (len(fine) or solved.any()):  # The work is cubic, so only one trial goes further.
                change[:1] = self._solve(orders[:1, : 4 * most], residues[wrong[:1]])[0]
            trials.append(wrong)
            changes.append(change)
        trial, change = np.concatenate(trials), np.concatenate(changes)
        fits = (blocks.outer_syndromes(change) == residues[trial]).all(axis=1)
        trial, change = trial[fits], blocks.as_actions(change[fits])
        actions = (actions[trial] + change) % blocks.code.q
        changed = np.asarray(change.any(axis=2))
        return blocks.solved(errors[trial], changed, actions, suspicion[trial], word), actions


def _outer_decoder(code: StabilizerCode) -> LinearMap:
    """From syndromes to errors, both over the prime field."""
    if code.field.p == 2 and code.num_qudits > _SEARCHED_QUBITS and not constituents(code):
        code, decoder = code.expanded, decoders.build("bp_osd(order=0)")
    else:
        decoder = default_for(code)
    correct = syndrome_decoder(decoder, code)
    return lambda rows: paulis.digits(code.field, correct(undigited(code, rows.astype(np.int32)), None))
