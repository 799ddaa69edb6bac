"""Algorithm 7.7 on each half of a syndrome, and the pairs of X and Z cosets within the radius."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.decoders.syndrome._base import SyndromeDecoder
from qsim_codes.decoders.syndrome.lists.sos._covering import Pseudocodeword, conditioned, covering, rounded
from qsim_codes.decoders.syndrome.lists.sos._events import events_of
from qsim_codes.decoders.syndrome.lists.sos._half import CssHalf
from qsim_codes.decoders.syndrome.lists.sos._relaxation import MAX_ROWS, Relaxation
from qsim_codes.list_decoding._decoder import Found

Coset = list[np.ndarray]
"""Words of one coset that are within the radius, on different sets of symbols."""


def johnson_radius(n: int, distance: int) -> int:
    """The largest whole number below n (1 - sqrt(1 - distance / n))."""
    return n - math.isqrt(n * (n - distance)) - 1


@dataclass(frozen=True, repr=False)
class SosSettings:
    radius: int | None
    degree: int
    repetitions: int
    rounding: str
    outer: sinter.Decoder | None
    solver: str
    iterations: int
    seed: int


class SosLists:
    """``distance`` is a proven lower bound. A list depends on its syndrome alone, not on those before it."""

    def __init__(
        self, halves: list[CssHalf], radius: int, distance: int, outer: SyndromeDecoder, given: SosSettings
    ) -> None:
        self.halves, self.radius, self.distance, self._outer = halves, radius, distance, outer
        self.settings, self.conditionings = given, given.degree - 1
        self._cosets = functools.lru_cache(4096)(self._cosets_of_bytes)

    def decode(self, syndromes: np.ndarray, erased: np.ndarray | None = None) -> Found:
        erased = np.zeros((len(syndromes), self.halves[0].n), np.bool_) if erased is None else erased
        lists = [self._list(*shot) for shot in zip(syndromes, erased.astype(np.bool_), strict=True)]
        owners = np.repeat(np.arange(len(lists)), [len(errors) for errors in lists])
        errors = np.array([*itertools.chain(*lists)], np.int32).reshape(-1, 2 * self.halves[0].places.size)
        return owners, errors, np.zeros(len(lists), np.bool_)

    def pseudocodeword(self, index: int, syndrome: np.ndarray, erased: np.ndarray) -> Pseudocodeword | None:
        """For one half of a syndrome. None if no word within the radius has its inner part."""
        half, settings = self.halves[index], self.settings
        events = events_of(half, half.inner_syndromes(syndrome * half.checks), erased, self.radius)
        if events is None:
            return None
        relaxation = Relaxation(events, self.radius, settings.degree, MAX_ROWS[settings.solver])
        return covering(relaxation, settings.solver, settings.iterations)

    def _list(self, syndrome: np.ndarray, erased: np.ndarray) -> list[np.ndarray]:
        xs, zs = (
            self._cosets(index, (syndrome * half.checks).astype(np.int32).tobytes(), erased.tobytes())
            for index, half in enumerate(self.halves)
        )
        pairs = sorted((self._paired(x, z, erased) for x in xs for z in zs), key=lambda pair: pair[0])
        return [error for weight, error in pairs if weight <= self.radius]

    def _paired(self, xs: Coset, zs: Coset, erased: np.ndarray) -> tuple[int, np.ndarray]:
        """The minimum-weight error found in the product of two cosets, after its weight."""
        x_half, z_half = self.halves
        hit = x_half.hit
        pairs = [*itertools.product(xs, zs)]
        # A stabilizer may move one half onto the symbols that the other hits already.
        for x, z in pairs[:]:
            if x.any() and z.any():
                pairs.append((x_half.gathered(x, 4 * erased + 2 * hit(z) + hit(x)), z))
                pairs.append((x, z_half.gathered(z, 4 * erased + 2 * hit(x) + hit(z))))
        weights = [int(np.count_nonzero((hit(x) | hit(z)) & ~erased)) for x, z in pairs]
        return min(weights), np.concatenate(pairs[np.argmin(weights)])

    def _cosets_of_bytes(self, index: int, syndrome_bytes: bytes, erased_bytes: bytes) -> list[Coset]:
        syndrome, erased = np.frombuffer(syndrome_bytes, np.int32), np.frombuffer(erased_bytes, np.bool_)
        half, radius = self.halves[index], self.radius
        if not syndrome.any() and radius + erased.sum() < self.distance:
            return [[np.zeros(half.places.size, np.int32)]]
        pseudocodeword = self.pseudocodeword(index, syndrome, erased)
        if pseudocodeword is None:
            return []
        words, suspicions = self._guesses(half, pseudocodeword)
        words, explains = half.corrected(words, syndrome, self._outer)
        words, suspicions = words[explains], suspicions[explains] + 4 * erased
        # The outer decoder fixes a word's coset. Its weight is that of a low-weight word in the coset.
        suspects = np.sort(np.argsort(-suspicions, axis=1, kind="stable")[:, : radius + erased.sum()])
        classes = half.classes(words)
        cosets: dict[bytes, dict[bytes, np.ndarray]] = {}
        for i in np.unique(np.hstack([classes, suspects]), axis=0, return_index=True)[1]:
            word = half.gathered(words[i], suspicions[i])
            hit = half.hit(word) & ~erased
            if hit.sum() <= radius:
                cosets.setdefault(classes[i].tobytes(), {})[hit.tobytes()] = word
        return [[*coset.values()] for coset in cosets.values()]

    def _guesses(self, half: CssHalf, pseudocodeword: Pseudocodeword) -> tuple[np.ndarray, np.ndarray]:
        """Rounded words, and for each how likely every symbol is to be in error, from 0 to 2."""
        events, settings = pseudocodeword.relaxation.events, self.settings
        random, words, suspicions = np.random.default_rng(settings.seed), [], []
        for marginals, count in conditioned(pseudocodeword, self.conditionings, settings.repetitions, random):
            words.append(rounded(events, marginals, count, settings.rounding, random))
            suspicions.append(half.hit(words[-1]) + (marginals * events.is_right) @ events.hits)
        return np.vstack(words), np.vstack(suspicions)
