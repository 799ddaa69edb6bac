"""Made-up sweeps with a known threshold."""

import json

import numpy as np
import sinter
from scipy.special import expit

PS = np.linspace(0.085, 0.115, 7).round(4).tolist()


def scaling_law(d, p, threshold=0.1):
    return 0.75 * expit(-0.7 + 8 * (p - threshold) * d ** (1 / 1.5))


def rows(
    law=scaling_law,
    sizes=(8, 12, 16),
    ps=PS,
    shots=20_000,
    seed=0,
    keys=("d", "p"),
    decoder="m",
    extra=lambda d: {},
):
    random, found = np.random.default_rng(seed), []
    for d in sizes:
        for p in ps:
            metadata = dict(zip(keys, (d, p), strict=True)) | extra(d)
            errors = round(shots * law(d, p)) if seed is None else int(random.binomial(shots, law(d, p)))
            found.append(sinter.TaskStats(decoder + json.dumps(metadata), decoder, metadata, shots, errors))
    return found
