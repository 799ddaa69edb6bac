"""The rare failure rates of a study."""

import warnings
from typing import Annotated

from qsim_codes.analysis._basis import counted_errors
from qsim_codes.analysis._caveats import GAVE_UP, estimate_caveats, sentences
from qsim_codes.circuits._postselection import NONE
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.results import _schema as schema
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._setting import Setting
from qsim_codes.sampling._shot_sources import FromModel, FromStim
from qsim_codes.sampling.rare._allocation import DEFAULT_SECONDS, TIGHT, Allocation
from qsim_codes.sampling.rare._faults import Faults
from qsim_codes.sampling.rare._job import RareJob
from qsim_codes.sampling.rare._parts import RareRate, total
from qsim_codes.sampling.workers._dispatcher import Dispatcher
from qsim_codes.spec._arguments import Count, Range, checked
from qsim_codes.studies._plan import plan
from qsim_codes.studies._settings import settings
from qsim_codes.studies._study import Study
from qsim_codes.studies._warnings import of_giving_up


def rare(
    study: Study,
    *,
    seconds: float | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[RareRate]:
    """The failure rate of each task of a study, even where direct sampling would see no failure.

    Each task gets ``seconds``. By default it stops once its interval is within about 10%, or after
    five minutes. The study's ``max_shots``, ``max_errors``, ``per_qubit`` and ``per_round`` play no part.
    ``workers`` defaults to every core. With the address of a dask ``scheduler``, its workers decode.

    >>> [found] = rare(Study(codes="repetition(3)", noise="bit_flip", p=1e-6))
    >>> f"{found.rate:.3g}"
    '3e-12'
    """
    if not isinstance(study, Study):
        raise InputError(f'rare takes a Study, such as Study(codes="steane", p=1e-4), not {study!r:.60}.')
    if study.confidence or study.postselect not in (None, NONE):
        key = "confidence" if study.confidence else "postselect"
        raise InputError(
            f"rare estimates the rate among all shots, and cannot discard any. Use run for {key}."
        )
    seconds = checked(seconds, Annotated[float, Range(0)] | None, "seconds")
    if seconds == 0:
        raise InputError("seconds must be above 0. Leave it out to stop when the interval is tight.")
    seed = checked(seed, Count | None, "seed")
    dispatcher = Dispatcher(workers, scheduler)
    planned = plan(study)  # It refuses whatever cannot run, before any time is spent.
    tasks = iter(planned.tasks)
    circuits = list(settings(study))
    for setting in circuits:
        if setting.code and schema.W in setting.metadata:
            raise InputError("this noise fixes the number of errors, so rare has nothing to add. Use run.")
        if not isinstance(setting.source, FromStim | FromModel):
            raise InputError(
                f"rare needs noise that stim draws, and {setting} is not. Use run with weight(w)."
            )
    results, reasons = [], dict[str, str]()
    with dispatcher:
        for setting in circuits:
            for spec in planned.decoders:
                decoding = planned.sampler.decoding(task := next(tasks))
                tally = Allocation(job_of(setting, decoding), seed).run(dispatcher, seconds)
                parts, metadata = (
                    tuple(tally.parts()),
                    setting.metadata | {schema.DECODER: spec} | decoding.metadata,
                )
                rate, low, high = total(parts)
                ceiling = max(high, total(tally.direct_parts())[2])
                caveats = estimate_caveats(metadata, rate, high)
                if tally.gave_up is not None:
                    caveats.append(GAVE_UP)
                    reasons.setdefault(task.decoder, tally.gave_up)
                words = counted_errors(metadata), tuple(sentences(caveats))
                results.append(
                    RareRate(
                        setting.metadata.get(schema.P), rate, low, high, ceiling, parts, metadata, *words
                    )
                )
                if seconds is None and rate and high - low > TIGHT * rate:
                    advice = f"is still wide after {DEFAULT_SECONDS} seconds. Give it more with --seconds."
                    warnings.warn(f"the interval for {setting} {advice}", StudyWarning, 2)
    for decoder, reason in reasons.items():
        warnings.warn(of_giving_up(decoder, "some shots", reason), StudyWarning, 2)
    return results


def job_of(setting: Setting, decoding: Decoding) -> RareJob:
    model = setting.problem.dem  # First, since it refuses a model too dense to derive.
    faults = Faults.of_model(model) if isinstance(setting.source, FromModel) else Faults.of(setting.circuit)
    job = RareJob(faults, decoding, model, setting.pickled_code, setting.problem.gate_noise)
    strata = job.strata
    if strata.tail(strata.max_weight + 1) > 1e-9:
        raise InputError(
            f"{setting} has about {strata.mean_weight:.0f} faults per shot, and at its size rare can follow "
            f"only {strata.max_weight}. Lower p, or use run."
        )
    return job
