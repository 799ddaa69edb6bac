"""A detector error model as sparse matrices."""

import dataclasses
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.errors import InputError

NO_HERALD = -1

_ERROR = re.compile(r"^error(?:\[[^\]]*\])?\(([^)]*)\)(.*)$", re.MULTILINE)
_TAGGED = re.compile(r"^(?:detector|logical_observable)\[([^\]]*)\](?:\([^)]*\))? ([DL])(\d+)$", re.MULTILINE)


@dataclass(frozen=True)
class ErrorModel:
    """Error mechanisms and the symptoms that they flip. Columns are detectors, then observables.

    A mechanism is the sum of its ``parts``, the pieces between ``^`` separators; ``owners`` says
    which mechanism each part belongs to. Mechanisms are independent, except that those which share
    a herald exclude each other. A herald is a detector, but it is left out of the parts.
    """

    num_detectors: int
    probabilities: np.ndarray
    heralds: np.ndarray
    parts: Matrix
    owners: np.ndarray
    tags: list[str]

    @staticmethod
    def from_dem(dem: stim.DetectorErrorModel) -> "ErrorModel":
        # Reading the text is many times quicker than walking stim's instruction objects.
        text = str(dem.flattened())
        detectors, width = dem.num_detectors, dem.num_detectors + dem.num_observables
        column_tags = [""] * width
        for tag, kind, index in _TAGGED.findall(text):
            column_tags[int(index) + detectors * (kind == "L")] = tags.unescaped(tag)
        errors = _ERROR.findall(text)
        probabilities = np.array([float(probability) for probability, _ in errors])
        # One stream of column numbers, in which -1 begins a mechanism and -2 a further part.
        stream = "".join(f" -1{targets}" for _, targets in errors).replace("^", "-2").replace("D", "")
        tokens = np.fromstring(
            re.sub(r"L(\d+)", lambda hit: str(detectors + int(hit[1])), stream), np.int64, sep=" "
        )
        mechanism, part = np.cumsum(tokens == -1) - 1, np.cumsum(tokens < 0) - 1
        is_herald = np.array(
            [tags.HERALD in tags.fields(tag) for tag in column_tags[:detectors]]
            + [False] * (width - detectors + 2)
        )
        flagged, plain = is_herald[tokens], (tokens >= 0) & ~is_herald[tokens]
        flags = gf2.from_entries(mechanism[flagged], tokens[flagged], (len(errors), width))
        if (gf2.row_weights(flags) > 1).any():
            raise InputError("an error flips two detectors tagged as heralds. Tag one herald for each error.")
        heralds = np.full(len(errors), NO_HERALD)
        heralds[gf2.entry_rows(flags)] = flags.indices
        owners = mechanism[tokens < 0]
        parts = gf2.from_entries(part[plain], tokens[plain], (len(owners), width))
        return ErrorModel(detectors, probabilities, heralds, parts, owners, column_tags).keeping(
            probabilities > 0
        )

    @property
    def num_observables(self) -> int:
        return self.parts.shape[1] - self.num_detectors

    @property
    def is_heralded(self) -> np.ndarray:
        return self.heralds != NO_HERALD

    @cached_property
    def symptoms(self) -> Matrix:
        """What each whole mechanism flips, a row each."""
        shape = (len(self.probabilities), self.parts.shape[1])
        return gf2.from_entries(self.owners[gf2.entry_rows(self.parts)], self.parts.indices, shape)

    def symptoms_and_heralds(self) -> Matrix:
        heralded = np.flatnonzero(self.is_heralded)
        return self.symptoms + gf2.from_entries(heralded, self.heralds[heralded], self.symptoms.shape)

    def visible_symptoms(self) -> tuple[Matrix, np.ndarray]:
        """The distinct symptoms that some detector sees, and each mechanism's row among them or -1."""
        firsts, groups = gf2.distinct_rows(self.symptoms)
        visible = gf2.row_weights(self.symptoms[firsts][:, : self.num_detectors]) > 0
        return self.symptoms[firsts[visible]], np.where(visible, np.cumsum(visible) - 1, -1)[groups]

    def keeping(self, chosen: np.ndarray) -> "ErrorModel":
        """The model of the mechanisms that a mask chooses, without their empty parts."""
        kept = chosen[self.owners] & (gf2.row_weights(self.parts) > 0)
        return dataclasses.replace(
            self,
            probabilities=self.probabilities[chosen],
            heralds=self.heralds[chosen],
            parts=self.parts[kept],
            owners=(np.cumsum(chosen) - 1)[self.owners[kept]],
        )

    def restricted(self, columns: np.ndarray) -> "ErrorModel":
        """The model as seen by the columns that a mask chooses, which must include the heralds."""
        return dataclasses.replace(
            self,
            num_detectors=int(columns[: self.num_detectors].sum()),
            heralds=np.append(np.cumsum(columns) - 1, NO_HERALD)[self.heralds],
            parts=gf2.mod2(self.parts[:, np.flatnonzero(columns)]),
            tags=[tag for tag, chosen in zip(self.tags, columns, strict=True) if chosen],
        )

    def merged(self) -> "ErrorModel":
        """The same model with one mechanism for each symptom and herald, and none that does nothing."""
        keys = gf2.mod2(self.symptoms_and_heralds())
        firsts, groups = gf2.distinct_rows(keys)
        probabilities = np.zeros(len(groups))
        probabilities[firsts] = np.where(
            self.is_heralded[firsts],
            np.bincount(groups, self.probabilities, len(firsts)),
            odd_probabilities(groups, np.where(self.is_heralded, 0, self.probabilities), len(firsts)),
        )
        merged = dataclasses.replace(self, probabilities=probabilities)
        return merged.keeping((probabilities > 0) & (gf2.row_weights(keys) > 0))

    def with_choices_as_checks(self) -> "ErrorModel":
        """A merged model in which a herald is an ordinary detector if it forces a choice among errors.

        Such a herald has several visible mechanisms, and one is likelier than all the invisible ones.
        Priors for each mechanism alone cannot say that exactly one happened, and a check nearly can.
        """
        faces = np.flatnonzero(self.is_heralded)
        flags, priors = self.heralds[faces], self.probabilities[faces]
        seen = gf2.row_weights(self.symptoms[faces][:, : self.num_detectors]) > 0
        leads = seen & (priors > 1.001 * np.bincount(flags, priors * ~seen)[flags])
        faces = faces[((np.bincount(flags, leads) > 0) & (np.bincount(flags, seen) > 1))[flags]]
        # The model of erasures on symbols holds priors for single qubits, and not exclusive outcomes.
        if not len(faces) or tags.SYMBOLS in tags.fields(self.tags[0]):
            return self
        checks = gf2.from_entries(np.arange(len(faces)), self.heralds[faces], (len(faces), len(self.tags)))
        owners = np.append(self.owners, faces)
        heralds, probabilities = self.heralds.copy(), self.probabilities.copy()
        heralds[faces], probabilities[faces] = NO_HERALD, np.minimum(probabilities[faces], 0.5)
        order = np.argsort(owners, kind="stable")
        parts = gf2.vstack([self.parts, checks])[order]
        return ErrorModel(self.num_detectors, probabilities, heralds, parts, owners[order], self.tags)

    def without_likely_errors(self) -> tuple["ErrorModel", np.ndarray]:
        """Take mechanisms above 1/2 as having happened, so that what is random is their absence.

        Returns that model, and the symptoms of what was taken as having happened.
        """
        likely = (self.probabilities > 0.5) & ~self.is_heralded
        offset = gf2.product(likely.astype(np.uint8)[None], self.symptoms).toarray()[0]
        probabilities = np.where(likely, 1 - self.probabilities, self.probabilities)
        return dataclasses.replace(self, probabilities=probabilities).keeping(probabilities > 0), offset

    def to_dem(self) -> stim.DetectorErrorModel:
        names = [f"D{index}" for index in range(self.num_detectors)]
        names += [f"L{index}" for index in range(self.num_observables)]
        pieces: list[list[str]] = [[] if herald == NO_HERALD else [names[herald]] for herald in self.heralds]
        for owner, part in zip(self.owners.tolist(), gf2.supports(self.parts), strict=True):
            if part:
                pieces[owner].append(" ".join(names[column] for column in part))
        lines = [
            f"error({p}) {' ^ '.join(piece)}" for p, piece in zip(self.probabilities, pieces, strict=True)
        ]
        lines += [
            f"{'detector' if name[0] == 'D' else 'logical_observable'}{tags.bracketed(tag)} {name}"
            for name, tag in zip(names, self.tags, strict=True)
        ]
        return stim.DetectorErrorModel("\n".join(lines))


def odd_probabilities(groups: np.ndarray, probabilities: np.ndarray, count: int) -> np.ndarray:
    """The probability that an odd number of each group's independent events, each at most 1/2, happen."""
    with np.errstate(divide="ignore"):
        return -np.expm1(np.bincount(groups, np.log1p(-2 * probabilities), count)) / 2


def log_odds_against(probabilities: np.ndarray, limit: float) -> np.ndarray:
    """log((1 - p) / p), held within the limit."""
    with np.errstate(divide="ignore"):
        return np.clip(np.log1p(-np.minimum(probabilities, 1)) - np.log(probabilities), -limit, limit)
