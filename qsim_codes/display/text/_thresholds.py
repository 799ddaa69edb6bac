"""A threshold analysis in words."""

from qsim_codes.analysis._names import has_digest
from qsim_codes.analysis.thresholds._analysis import Analysis
from qsim_codes.results._schema import CODE_CAPACITY, DECODER, EXPERIMENT, metadata_of


def heading(analysis: Analysis) -> str:
    result = analysis.result
    spec = str(result.setting.get(DECODER, ""))
    setting = [f"{key} = {value}" for key, value in result.setting.items() if key != DECODER and value != {}]
    # A user's decoder may have several versions under one name.
    return ", ".join([spec if has_digest(spec) else result.decoder, *setting])


def lines(analysis: Analysis) -> list[str]:
    result, key = analysis.result, analysis.result.size_key
    if result.reason:
        found = [f"no threshold: {result.reason}"]
    elif result.fitted_range is None:
        found = [f"the curves cross between p = {result.low:g} and {result.high:g}, but no scaling form fits"]
    else:
        found = [
            f"threshold {result.threshold:.4g}, 95% interval {result.low:.4g} to {result.high:.4g} "
            "(sampling error only)",
            f"fit to the rate per shot, {key} = {', '.join(f'{size:g}' for size in result.sizes)}, "
            + "p from {:g} to {:g}: ".format(*result.fitted_range)
            + f"nu = {result.nu:.2f}, "
            + f"chi-squared {result.chi_squared:.1f} on {result.degrees_of_freedom} degrees of freedom",
        ]
        if result.p_value is None:
            found.append("there are too few points to judge the fit")
        elif result.p_value < 0.01:
            found.append(
                "the fit is poor (p-value below 0.01), and the interval is widened for it; use larger sizes"
            )
        else:
            found[-1] += f" (p-value {result.p_value:.2f})"
    found[1:1] = [f"caveat, {caveat}" for caveat in result.caveats]
    found.append(f"the rates count {result.counts}")
    if result.size_followers:
        found.append(f"keys taken to follow the size: {', '.join(result.size_followers)}")
    found += [
        f"{key} = {smaller:g} and {larger:g} cross at {p:.4g}" for smaller, larger, p in result.crossings
    ]
    unit = "round" if metadata_of(analysis.sweep.rows[0]).rounds else "shot"
    for pseudo in result.pseudo_thresholds:
        low, high = ("outside the data" if end is None else f"{end:.3g}" for end in (pseudo.low, pseudo.high))
        found.append(
            f"pseudo-threshold per {unit} at {key} = {pseudo.size:g}: {pseudo.p:.3g} ({low} to {high})"
        )
    if result.pseudo_thresholds and unit == "shot" and result.setting.get(EXPERIMENT) != CODE_CAPACITY:
        found.append(
            "these rows give no rounds, so a pseudo-threshold sets a whole shot against one bare step"
        )
    by_p: dict[float, list[str]] = {}
    for step in result.suppression:
        if step.low > 1:
            by_p.setdefault(step.p, []).append(
                f"{step.smaller:g} to {step.larger:g}: {step.factor:.3g} ({step.low:.3g} to {step.high:.3g})"
            )
    return found + [
        f"suppression per {unit} for +2 in {key}, at p = {p:g}: {'; '.join(steps)}"
        for p, steps in by_p.items()
    ]


def paragraphs(found: list[Analysis]) -> str:
    return "\n\n".join("\n  ".join([heading(analysis), *lines(analysis)]) for analysis in found)
