"""From counts to what moved."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any, Literal

from srgtool.errors import counted, listed
from srgtool.evaluation.drift.baseline import Baseline
from srgtool.evaluation.drift.drift_counts import ColumnCounts, DriftCounts
from srgtool.evaluation.drift.shares import FALSE_ALARMS, LARGE_PSI, Share, stability_index
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard
from srgtool.rules.summary import MOST_VALUES, NumberSummary, ValueSummary
from srgtool.scheme.model import Attribute, Scheme

DriftKind = Literal["gaps", "unseen", "range", "distribution", "tail", "rules"]

DEFAULT_PART = "ELSE"
# Of a fresh sample as large as the training rows, about two lie beyond their two ends.
_ROWS_AT_THE_ENDS = 2


@dataclass(frozen=True)
class DriftCheck:
    """One comparison, of one attribute or of the rules."""

    attribute: str | None
    kind: DriftKind
    shares: tuple[Share, ...]
    psi: float
    detail: str = ""
    moved: tuple[Share, ...] = ()  # the plainest first

    @property
    def message(self) -> str:
        share = (self.moved or self.shares)[0]
        before, after = map(_percent, share.rates)
        if self.kind == "rules":
            return "; ".join(map(_rule_text, self.moved[:3])) + "."
        name = word(self.attribute or "")
        if self.kind in ("unseen", "range"):
            state = "has an unseen value" if self.kind == "unseen" else f"is {share.part}"
            return f"{name} {state} in {after} of the rows{self.detail}."
        if self.kind == "gaps":
            return f"{name} is missing in {after} of the rows, against {before} in training."
        rows = "rows without its commonest value" if self.kind == "tail" else "rows"
        return f"{name} {share.part} in {after} of the {rows}, against {before} in training."


@dataclass(frozen=True)
class Drift:
    """What `srg check` found."""

    rows: int
    training_rows: int
    checks: tuple[DriftCheck, ...]

    @property
    def passed(self) -> bool:
        return not self.findings

    @property
    def findings(self) -> list[str]:
        """A sentence for each comparison in which something moved."""
        return [check.message for check in self.checks if check.moved]

    @property
    def moved(self) -> list[str]:
        """The attributes that moved."""
        names = (check.attribute for check in self.checks if check.moved)
        return [name for name in dict.fromkeys(names) if name is not None]

    @property
    def verdict(self) -> str:
        rows, training = counted(self.rows, "row"), counted(self.training_rows, "training row")
        return f"{'No drift' if self.passed else 'Drift'} found between {rows} and {training}."

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` writes."""
        return {
            "passed": self.passed,
            "rows": self.rows,
            "training_rows": self.training_rows,
            "moved": self.moved,
            "findings": self.findings,
            "checks": [_check_document(check) for check in self.checks],
        }


def judge(model: AnyModel, baseline: Baseline, counts: DriftCounts, scheme: Scheme) -> Drift:
    checks = [c for c in _checks(model, baseline, counts, scheme) if c.shares]
    level = FALSE_ALARMS / max(sum(len(check.shares) for check in checks), 1)

    def judged(check: DriftCheck) -> DriftCheck:
        moved = (
            share
            for share in check.shares
            if share.p_value <= level and (check.psi >= LARGE_PSI or share.multiplied)
        )
        return replace(check, moved=tuple(sorted(moved, key=_distance, reverse=True)))

    return Drift(counts.rows, baseline.summary.rows, tuple(map(judged, checks)))


def _checks(
    model: AnyModel, baseline: Baseline, counts: DriftCounts, scheme: Scheme
) -> Iterator[DriftCheck]:
    rows = baseline.summary.rows
    for name, before in baseline.summary.columns.items():
        after, attribute = counts.columns[name], scheme.find(name)
        assert attribute is not None
        yield _check(name, "gaps", [Share("missing", before.gaps, rows, after.gaps, counts.rows)])
        sizes = rows - before.gaps, counts.rows - after.gaps
        if all(sizes) and isinstance(before, ValueSummary):
            yield from _value_checks(attribute, before, after, *sizes)
        elif all(sizes) and isinstance(before, NumberSummary):
            yield from _number_checks(attribute, before, after, *sizes)
    if baseline.taken is not None:
        names = [*(rule.id for rule in model.rules), DEFAULT_PART]
        triples = zip(names, baseline.taken, counts.taken, strict=False)
        shares = [Share(name, old, rows, new, counts.rows) for name, old, new in triples]
        overlap = isinstance(model, Scorecard)
        yield _check(None, "rules", shares, None if overlap else (baseline.taken, counts.taken))


def _check(
    attribute: str | None,
    kind: DriftKind,
    shares: Sequence[Share],
    split: tuple[Sequence[int], Sequence[int]] | None = None,
    detail: str = "",
) -> DriftCheck:
    """Parts that overlap have no `split`, and the largest of their own PSIs stands for them."""
    psi = stability_index(*split) if split else max((share.psi for share in shares), default=0.0)
    return DriftCheck(attribute, kind, tuple(shares), psi, detail)


def _more_than_expected(part: str, expected: int, rows: int, found: int, new_rows: int) -> Share:
    """Fewer strange values than expected are no cause for alarm."""
    return Share(part, min(expected, rows, found * rows // new_rows), rows, found, new_rows)


def _value_checks(
    attribute: Attribute, before: ValueSummary, after: ColumnCounts, rows: int, new_rows: int
) -> Iterator[DriftCheck]:
    unseen = _more_than_expected("unseen", before.singles, rows, after.strange, new_rows)
    detail = f", such as {listed(after.examples)}" if after.examples else ""
    yield _check(attribute.name, "unseen", [unseen], detail=detail)
    test = "has" if attribute.separator else "="
    shares = [
        Share(f"{test} {word(value)}", count, rows, after.bins[value], new_rows)
        for value, count in list(before.values.items())[:MOST_VALUES]
    ]
    old, new = [share.training for share in shares], [share.new for share in shares]
    split = [*old, max(rows - sum(old), 0)], [*new, new_rows - sum(new)]
    yield _check(attribute.name, "distribution", shares, None if attribute.separator else split)


def _number_checks(
    attribute: Attribute, before: NumberSummary, after: ColumnCounts, rows: int, new_rows: int
) -> Iterator[DriftCheck]:
    if before.range:
        expected = _ROWS_AT_THE_ENDS + before.infinite
        part = "outside {} to {}".format(*(_spelt(end, attribute) for end in before.range))
        detail = f": it runs from {_spelt(after.low, attribute)} to {_spelt(after.high, attribute)}"
        outside = _more_than_expected(part, expected, rows, after.strange, new_rows)
        yield _check(attribute.name, "range", [outside], detail=detail)
    bins = [after.bins[position] for position in range(len(before.counts))]
    yield _spread(attribute, "distribution", before.edges, before.counts, bins)
    mode = before.counts.index(max(before.counts))
    if 2 * before.counts[mode] > rows and len(bins) > 2:
        # A new unit leaves 0 as it is, so where most rows hold 0 only the others can show it.
        old, new = ([*each[:mode], *each[mode + 1 :]] for each in (before.counts, bins))
        edges = [*before.edges[:mode], *before.edges[mode + 1 :]][: len(old) - 1]
        yield _spread(attribute, "tail", edges, old, new)


def _spread(
    attribute: Attribute,
    kind: DriftKind,
    edges: Sequence[float],
    old: Sequence[int],
    new: Sequence[int],
) -> DriftCheck:
    """The rows up to each edge show a shift sooner than those of one bin do."""
    shares = [
        Share(_up_to(edge, attribute), before, sum(old), after, sum(new))
        for edge, before, after in zip(edges, accumulate(old), accumulate(new), strict=False)
    ]
    return _check(attribute.name, kind, shares, (old, new))


def _up_to(edge: float, attribute: Attribute) -> str:
    first, last = (attribute.point_name(n) for n in (1, math.floor(edge)))
    if attribute.period and attribute.levels and first and last:
        return f"from {word(first)} to {word(last)}"
    return f"<= {_spelt(edge, attribute)}"


def _spelt(number: float, attribute: Attribute) -> str:
    if attribute.is_date and -719_162 <= number <= 2_932_896:  # the years 1 to 9999
        return attribute.spell(round(number * 1440) / 1440)
    return f"{number:.10g}"


def _distance(share: Share) -> float:
    before, after = share.rates
    return abs(after - before)


def _rule_text(share: Share) -> str:
    before, after = map(_percent, share.rates)
    return f"{share.part} takes {after} of the rows, against {before}"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


def _check_document(check: DriftCheck) -> dict[str, Any]:
    shares = [
        {"part": share.part, "training": share.rates[0], "new": share.rates[1]}
        | {"p_value": share.p_value, "moved": share in check.moved}
        for share in check.shares
    ]
    head = {"attribute": check.attribute, "check": check.kind, "psi": check.psi}
    return head | {"moved": bool(check.moved), "shares": shares}
