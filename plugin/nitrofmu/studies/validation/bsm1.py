"""The suite `bsm1`: the benchmark plant in open loop."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from nitrofmu.export.native import can_compile
from nitrofmu.studies.validation import benchmark
from nitrofmu.studies.validation.benchmark import Score, compare, compare_violations, compare_worst
from nitrofmu.studies.validation.bsm1_published import INDICES, MEANS, STEADY, VIOLATIONS
from nitrofmu.studies.validation.checks import Check, Findings
from nitrofmu.studies.validation.request import Request

_SCENARIO = "bsm1"
_STEADY_PERCENT, _DYNAMIC_PERCENT = 0.1, 0.5
_TITLES = {"dry": "Dry weather", "rain": "Rain"}
_RAIN_AMMONIUM = 4.9851  # g N/m3, by the protocol, from an independent integration
_CHAINED = (
    "The published value does not follow from the published protocol. An independent integration gives "
    f"{_RAIN_AMMONIUM} by the protocol, and 5.0116 after 28 dry days. Each run is judged against its own value."
)
_METHOD = [
    "The plant runs as linked FMUs. Its steady state is read after a day on the constant influent. The protocol then "
    "gives it 14 dry days and 14 days of the weather, and scores the last 7 at 15-minute samples. Effluent means are "
    "weighted by flow. The indices are those that every run's summary has.",
    "The published rain column matches a chained run, in which the rain follows 28 dry days and not the protocol's 14. "
    "Both are run. They differ most in the ammonium.",
    benchmark.SOURCE,
]


def suite(request: Request) -> Findings:
    findings = Findings(_METHOD, steady_checks())
    linked = _scores(request, "linked")
    fused = _scores(request, "fused") if can_compile() else {}
    for weather, title in _TITLES.items():
        published, figures = MEANS[weather] | INDICES[weather], _figures(linked.get(weather))
        checks = compare(title, published, figures, _DYNAMIC_PERCENT)
        checks += compare_violations(title, VIOLATIONS[weather], figures)
        if weather == "rain":
            checks = _with_chained_run(checks, linked)
        on_fused = compare_worst(f"{title}, fused engine", published, _figures(fused.get(weather)), _DYNAMIC_PERCENT)
        if weather in linked:
            findings.checks += [*checks, on_fused if fused else on_fused.not_run("It needs a C compiler.")]
            findings.plots.append(benchmark.effluent_plot(title, linked[weather], published))
        else:
            findings.checks += [check.not_run(benchmark.missing(weather)) for check in (*checks, on_fused)]
    return findings


def steady_checks() -> list[Check]:
    figures = benchmark.steady_figures(_SCENARIO)
    inside = [place for place in STEADY if place != "effluent"]
    checks = compare("Steady state", STEADY["effluent"], figures, _STEADY_PERCENT)
    return checks + [compare_worst("Steady state", STEADY[place], figures, _STEADY_PERCENT) for place in inside]


def _scores(request: Request, engine: str) -> dict[str, Score]:
    """By weather, and for the chained run."""
    if not request.weather:
        return {}
    dry, rain = request.weather["dry"], request.weather.get("rain")
    runs: list[list[Path]] = [[dry, dry]] if rain is None else [[dry, dry, rain], [dry, rain]]
    first, *others = request.run_all(partial(benchmark.protocol, _SCENARIO, files, engine) for files in runs)
    return {"dry": first[1]} | ({"rain": others[0][1], "chained": first[2]} if others else {})


def _with_chained_run(checks: list[Check], scores: Mapping[str, Score]) -> list[Check]:
    published = MEANS["rain"] | INDICES["rain"]
    rain, chained = _figures(scores.get("rain")), _figures(scores.get("chained"))
    [independent] = compare("Rain, by an independent integration", {"S_NH": _RAIN_AMMONIUM}, rain, _DYNAMIC_PERCENT)
    return [
        *(check.discrepancy(_CHAINED) if check.check == "Rain: S_NH" else check for check in checks),
        replace(independent, basis="rebuilt"),
        *compare("Rain, chained", {"S_NH": published["S_NH"]}, chained, _DYNAMIC_PERCENT),
        compare_worst("Rain, chained", published, chained, _DYNAMIC_PERCENT),
    ]


def _figures(score: Score | None) -> dict[str, tuple[float, str]] | None:
    return None if score is None else score.figures
