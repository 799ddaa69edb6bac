"""The tasks of a study, ready to be sampled."""

import itertools
from dataclasses import dataclass, field

import sinter

from qsim_codes.sampling._sampler import StudySampler


@dataclass
class Plan:
    limits: sinter.CollectionOptions
    tasks: list[sinter.Task] = field(default_factory=list)
    sampler: StudySampler = field(default_factory=StudySampler)
    seed: int | None = None
    paired: bool = False
    decoders: dict[str, sinter.Decoder] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    """The fingerprints of the user's own decoders, by spec."""

    def groups(self) -> list[list[sinter.Task]]:
        """The tasks, with those that get the same shots together."""
        if not self.paired:
            return [[task] for task in self.tasks]
        return [list(group) for _, group in itertools.groupby(self.tasks, lambda task: id(task.circuit))]

    def fraction_done(self, stats: sinter.TaskStats | None) -> float:
        """How far a task is towards the nearer of its limits."""
        if stats is None:
            return 0.0
        by_errors = stats.errors / self.limits.max_errors if self.limits.max_errors else 0.0
        return min(1.0, max(stats.shots / self.limits.max_shots, by_errors))
