"""One comparison with a source, and what a suite hands back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from nitrofmu.studies.lab.result import Plot

# published: the source prints it. rebuilt: it follows from the source's text or equations, or from an independent
# calculation. fitted: the model was fitted to it. measured: it comes from the user's own file.
Basis = Literal["published", "rebuilt", "fitted", "measured"]
PASS, FAIL, DISCREPANCY, NOT_RUN = STATUSES = "pass", "fail", "known discrepancy", "not run"


@dataclass(frozen=True)
class Check:
    """`tolerance` is in the `unit` of `expected`. `criterion` says the same in words, and covers one-sided bounds."""

    check: str
    expected: float | str | None
    actual: float | str | None
    tolerance: float | None
    basis: Basis
    passed: bool | None
    unit: str = ""
    criterion: str = ""
    reason: str = ""

    @property
    def status(self) -> str:
        if self.passed is None:
            return NOT_RUN if self.actual is None else DISCREPANCY
        return PASS if self.passed else FAIL

    def discrepancy(self, reason: str) -> "Check":
        """For a figure that its own source contradicts. It is shown, and not judged."""
        return replace(self, passed=None, reason=reason)

    def not_run(self, reason: str) -> "Check":
        return replace(self, actual=None, passed=None, reason=reason)


def within(name: str, expected: float, actual: float, margin: float, unit: str, basis: Basis) -> Check:
    passed = bool(abs(actual - expected) <= margin)
    return Check(name, float(expected), float(actual), float(margin), basis, passed, unit, f"± {margin:.3g}")


def near(name: str, expected: float, actual: float, percent: float, unit: str, basis: Basis) -> Check:
    check = within(name, expected, actual, abs(expected) * percent / 100, unit, basis)
    return replace(check, criterion=f"± {percent:g} %")


def between(name: str, low: float, high: float, actual: float, unit: str, basis: Basis) -> Check:
    check = within(name, (low + high) / 2, actual, (high - low) / 2, unit, basis)
    return replace(check, passed=bool(low <= actual <= high), criterion=f"{low:.4g} to {high:.4g}")


def below(name: str, bound: float, actual: float, unit: str, basis: Basis) -> Check:
    return Check(name, float(bound), float(actual), 0.0, basis, bool(actual < bound), unit, "below")


def above(name: str, bound: float, actual: float, unit: str, basis: Basis) -> Check:
    return Check(name, float(bound), float(actual), 0.0, basis, bool(actual > bound), unit, "above")


def same(name: str, expected: str, actual: str, basis: Basis) -> Check:
    """For a behaviour, in words."""
    return Check(name, expected, actual, None, basis, expected == actual, criterion="the same")


def stopped(name: str, error: Exception) -> Check:
    return replace(same(name, "runs to the end", "stopped", "rebuilt"), reason=str(error))


def lost(name: str) -> Check:
    """For a figure that needs the source's measurements."""
    reason = "It needs the paper's measurements, which were in figures that the text at hand has lost."
    return Check(name, None, None, None, "published", None, reason=reason)


def worst(name: str, checks: Iterable[Check]) -> Check:
    """Of many two-sided comparisons, the one that uses most of its tolerance."""

    def used(check: Any) -> float:
        miss = abs(check.actual - check.expected)
        return math.inf if math.isnan(miss) else miss / max(check.tolerance, 1e-300)

    group = list(checks)
    found = max(group, key=used)
    return replace(found, check=f"{name}, worst of {len(group)}: {found.check}")


@dataclass(frozen=True)
class Listing:
    """A table for the report."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""


@dataclass
class Findings:
    """`method` is the suite's account of itself, a paragraph an entry. `notes` are also printed in the terminal."""

    method: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
