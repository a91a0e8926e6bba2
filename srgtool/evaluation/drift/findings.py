"""From counts to what moved: by more than chance would, and by enough to matter."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, compress
from operator import and_
from typing import Any, Literal

from srgtool.errors import counted, listed
from srgtool.evaluation.drift.baseline import Baseline
from srgtool.evaluation.drift.drift_counts import ColumnCounts, DriftCounts
from srgtool.option_checks import real
from srgtool.rules.formats.words import word
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.summary import MOST_VALUES, NumberSummary, ValueSummary
from srgtool.scheme.derived.expressions import columns_behind
from srgtool.scheme.model import Attribute, Scheme
from srgtool.scheme.numerals import number_text

DriftKind = Literal["gaps", "unseen", "range", "distribution", "tail", "codes", "rules"]

DEFAULT_PART = "ELSE"
# Of a fresh sample as large as the training rows, about two lie beyond their two ends.
_ROWS_AT_THE_ENDS = 2
# The chance of a false alarm that all the comparisons of one check may have between them.
FALSE_ALARMS = 0.03
LARGE_PSI = 0.1
# A small share has a small PSI even when it vanishes, as a rule for a rare class may.
_LARGE_FACTOR = 3
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Share:
    """Some of the training rows, and the same part of the new rows."""

    part: str  # `missing`, `= Yes`, `<= 40`, or a rule's id
    training: int
    training_rows: int
    new: int
    new_rows: int
    # Where it was picked as the largest of so many parts, `training` may be an upper bound.
    picked_from: int = 1
    design_effect: float = 1.0  # so many rows say as much as one independent row

    @property
    def rates(self) -> tuple[float, float]:
        return self.training / max(self.training_rows, 1), self.new / max(self.new_rows, 1)

    @property
    def psi(self) -> float:
        return stability_index(
            (self.training, self.training_rows - self.training),
            (self.new, self.new_rows - self.new),
        )

    @property
    def p_value(self) -> float:
        """The G test with Yates's correction. The training rows are a sample too."""
        rows, inside = self.training_rows + self.new_rows, self.training + self.new
        if not (self.training_rows and self.new_rows and 0 < inside < rows):
            return 1.0
        excess = self.new - inside * self.new_rows / rows
        excess = math.copysign(max(abs(excess) - 0.5, 0), excess)
        half = 0.0
        for sample, sign in ((self.new_rows, 1), (self.training_rows, -1)):
            for total, side in ((inside, 1), (rows - inside, -1)):
                expected, off = sample * total / rows, sign * side * excess
                half += (expected + off) * math.log1p(off / expected)
        return min(1.0, self.picked_from * math.erfc(math.sqrt(max(half, 0) / self.design_effect)))

    @property
    def multiplied(self) -> bool:
        before, after = self.rates
        sides = (sorted((before, after)), sorted((1 - before, 1 - after)))
        return any(high >= max(_LARGE_FACTOR * low, _LEAST_SHARE) for low, high in sides)


def stability_index(training: Sequence[int], new: Sequence[int]) -> float:
    """The population stability index (PSI) of two ways to split rows into the same parts.

    An empty part counts as half a row, or as its share on the other side if that is less.
    """
    rows, new_rows, index = sum(training), sum(new), 0.0
    for old, found in zip(training, new, strict=True):
        if rows and new_rows and (old or found):
            before, after = old / rows, found / new_rows
            low, high = before or min(0.5 / rows, after), after or min(0.5 / new_rows, before)
            index += (high - low) * math.log(high / low)
    return index


@dataclass(frozen=True)
class DriftLimits:
    """What counts as drift, where the usual limits do not suit."""

    ignore: tuple[str, ...] = ()  # columns, with what is derived from them and the rules on them
    max_psi: float | None = None
    max_unseen: float | None = None  # the share of rows with a new value, or outside the range
    allow_empty: bool = False

    def __post_init__(self) -> None:
        for name, most in (("max_psi", math.inf), ("max_unseen", 1)):
            if getattr(self, name) is not None:
                real(name, getattr(self, name), most)


USUAL_LIMITS = DriftLimits()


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
        before = f"at most {before}" if share.picked_from > 1 else before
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
    def notes(self) -> list[str]:
        """On rows outside the training range that are too few to be drift."""
        return [
            f"{word(check.attribute or '')} is {share.part}, its range in training, in "
            f"{counted(share.new, 'row')}{check.detail}. The model has seen nothing like that."
            for check in self.checks
            for share in check.shares
            if check.kind == "range" and share.new and not check.moved
        ]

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
            "notes": self.notes,
            "checks": [_check_document(check) for check in self.checks],
        }


def judge(
    model: AnyModel,
    baseline: Baseline,
    counts: DriftCounts,
    scheme: Scheme,
    limits: DriftLimits = USUAL_LIMITS,
    design_effects: Mapping[str, float] | None = None,
) -> Drift:
    """The rules' shares get the largest of the attributes' `design_effects`."""
    effects, checks = design_effects or {}, []
    for check in _checks(model, baseline, counts, scheme, limits):
        effect = effects.get(check.attribute or "", max(effects.values(), default=1))
        shares = tuple(replace(share, design_effect=effect) for share in check.shares)
        checks += [replace(check, shares=shares)] * bool(shares)
    level = FALSE_ALARMS / max(sum(len(check.shares) for check in checks), 1)

    def has_moved(share: Share, check: DriftCheck) -> bool:
        strange = check.kind in ("unseen", "range")
        if strange and limits.max_unseen is not None:
            return share.rates[1] > limits.max_unseen
        if not strange and limits.max_psi is not None:
            return share.p_value <= level and check.psi > limits.max_psi
        return share.p_value <= level and (check.psi >= LARGE_PSI or share.multiplied)

    def judged(check: DriftCheck) -> DriftCheck:
        moved = (share for share in check.shares if has_moved(share, check))
        return replace(check, moved=tuple(sorted(moved, key=_distance, reverse=True)))

    return Drift(counts.rows, baseline.summary.rows, tuple(map(judged, checks)))


def _checks(
    model: AnyModel, baseline: Baseline, counts: DriftCounts, scheme: Scheme, limits: DriftLimits
) -> Iterator[DriftCheck]:
    ignored = {n for n in model.attributes if {n, *columns_behind(n, scheme)} & {*limits.ignore}}
    rows = baseline.summary.rows
    for name, before in baseline.summary.columns.items():
        if name in ignored:
            continue
        after, attribute = counts.columns[name], scheme.find(name)
        assert attribute is not None
        yield _check(name, "gaps", [Share("missing", before.gaps, rows, after.gaps, counts.rows)])
        sizes = rows - before.gaps, counts.rows - after.gaps
        if all(sizes) and isinstance(before, ValueSummary):
            yield from _value_checks(attribute, before, after, *sizes, limits)
        elif all(sizes) and isinstance(before, NumberSummary):
            yield from _number_checks(attribute, before, after, *sizes)
    if baseline.taken is not None:
        names = [*(rule.id for rule in model.rules), DEFAULT_PART]
        triples = zip(names, baseline.taken, counts.taken, strict=False)
        shares = [Share(name, old, rows, new, counts.rows) for name, old, new in triples]
        free = [ignored.isdisjoint(rule.attributes) for rule in rules_of(model)]
        # Only a list has a part for the default. There a rule takes what earlier ones leave.
        in_order = len(shares) > len(free)
        shares = list(compress(shares, accumulate([*free, True], and_) if in_order else free))
        split = (baseline.taken, counts.taken) if in_order and all(free) else None
        yield _check(None, "rules", shares, split)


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
    attribute: Attribute,
    before: ValueSummary,
    after: ColumnCounts,
    rows: int,
    new_rows: int,
    limits: DriftLimits,
) -> Iterator[DriftCheck]:
    if not attribute.is_free_text:
        unseen = _more_than_expected("unseen", before.singles, rows, after.strange, new_rows)
        detail = f", such as {listed(after.examples)}" if after.examples else ""
        yield _check(attribute.name, "unseen", [unseen], detail=detail)
    if limits.max_unseen is not None and not attribute.offers_has:
        # Unseen values that are allowed must not count as a fall in all the others.
        new_rows -= after.strange
    test, usual = "has" if attribute.offers_has else "=", list(before.values)[:MOST_VALUES]
    shares = [
        Share(f"{test} {word(value)}", before.values[value], rows, after.bins[value], new_rows)
        for value in usual
    ]
    # A rare value may have become common. A summary that leaves it out still bounds its count.
    rare = sorted((-n, str(value)) for value, n in after.bins.items() if value not in usual)
    most = min(before.values.values()) if len(before.values) >= MOST_VALUES else 1
    for _, value in rare[:1]:
        known = before.values.get(value, most), rows, after.bins[value], new_rows
        picked = Share(f"{test} {word(value)}", *known, max(2, len(attribute.levels) - len(usual)))
        shares += [picked] * (picked.rates[1] > picked.rates[0])
    old, new = [share.training for share in shares], [share.new for share in shares]
    split = [*old, max(rows - sum(old), 0)], [*new, new_rows - sum(new)]
    yield _check(attribute.name, "distribution", shares, None if attribute.offers_has else split)


def _number_checks(
    attribute: Attribute, before: NumberSummary, after: ColumnCounts, rows: int, new_rows: int
) -> Iterator[DriftCheck]:
    if before.range:
        expected = _ROWS_AT_THE_ENDS + before.infinite
        part = "outside {} to {}".format(*(_spelt(end, attribute) for end in before.range))
        ends = (_spelt(end, attribute, 6) for end in (after.low, after.high))
        detail = ": it runs from {} to {}".format(*ends)
        outside = _more_than_expected(part, expected, rows, after.strange, new_rows)
        yield _check(attribute.name, "range", [outside], detail=detail)
    codes = ((number_text(code), count) for code, count in before.special)
    shares = [Share(f"= {code}", count, rows, after.bins[code], new_rows) for code, count in codes]
    yield _check(attribute.name, "codes", shares)
    bins = [after.bins[position] for position in range(len(before.counts))]
    yield _spread(attribute, "distribution", before.edges, before.counts, bins)
    mode = before.counts.index(max(before.counts))
    if 2 * before.counts[mode] > sum(before.counts) and len(bins) > 2:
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


def _spelt(number: float, attribute: Attribute, digits: int = 10) -> str:
    if attribute.is_date and -719_162 <= number <= 2_932_896:  # the years 1 to 9999
        return attribute.spell(round(number * 1440) / 1440)
    short = float(f"{number:.{digits}g}") if abs(number) < 10**digits else number
    return attribute.spell(short) if attribute.reading.units else f"{short:.10g}"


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
