"""``qsim-codes list``."""


def list_names() -> None:
    """List the codes, noise models, decoders, experiments and schedules, with their options."""
    from qsim_codes.circuits.schedules._base import schedules
    from qsim_codes.decoders._registry import decoders
    from qsim_codes.exact._codes import dense_codes
    from qsim_codes.exact._decoders import exact_decoders
    from qsim_codes.exact._noise import dense_noises
    from qsim_codes.experiments._base import experiments
    from qsim_codes.families._registry import classical_families, families, graphs, groups
    from qsim_codes.noise_models._base import noise_models

    of_codes = (families, classical_families, graphs, groups)
    sampled = (noise_models, decoders, experiments, schedules)
    exact = (dense_codes, dense_noises, exact_decoders)
    print("\n\n".join(registry.listing() for registry in (*of_codes, *sampled, *exact)))
