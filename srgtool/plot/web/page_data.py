"""The cases, models and scenes of a page, packed small. cases/table.js unpacks them."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from srgtool.plot.axis_bins import Cut, Scale
from srgtool.plot.card_steps import CardSteps
from srgtool.plot.clause_words import number_words
from srgtool.plot.layout.labels import amount_text, number_text, percent
from srgtool.plot.layout.marks import Mark
from srgtool.plot.layout.panels.rule_panel import decisions
from srgtool.plot.layout.picture import cards_of
from srgtool.plot.layout.scene import Scene
from srgtool.plot.plot_data import NamedCard, NamedRules, Subject
from srgtool.plot.plot_options import PALETTES
from srgtool.rules.conditions import Bound, CaseClause
from srgtool.rules.formats.json_form import condition_to_document, rules_to_document, rules_to_json
from srgtool.rules.kinds import clauses_in
from srgtool.rules.ruleset import RuleSet
from srgtool.rules.scorecard import by_attribute
from srgtool.rules.summary import TrainingSummary
from srgtool.rules.summary_counts import column_summaries, digest_of
from srgtool.scheme.cases import Cases


def pack(subject: Subject, scenes: Mapping[str, Scene], chosen: str | None) -> tuple[bytes, bytes]:
    """JSON, and the arrays that it points into. `chosen` is the class in focus."""
    cells = bytearray()

    def plain(thing: Any) -> Any:
        if is_dataclass(thing):
            kind = {"kind": type(thing).__name__} if isinstance(thing, Mark) else {}
            names = (field.name for field in fields(thing) if field.name != "classes")
            return kind | {name: getattr(thing, name) for name in names}
        if not isinstance(thing, np.ndarray):
            return thing.item()
        if thing.dtype.kind != "f":
            thing = thing.astype(np.min_scalar_type(int(thing.max(initial=0))))
        # A typed array in JavaScript must start at a multiple of its width.
        cells.extend(bytes(-len(cells) % 8))
        place = [len(cells), len(thing), thing.itemsize]
        cells.extend(thing.astype(thing.dtype.newbyteorder("<")).tobytes())
        return {"@array": place}

    cases = subject.cases
    content = {
        "rows": cases.rows,
        "target": None if cases.target is None else cases.scheme.target,
        "quantity": None if cases.quantity is None else cases.scheme.target,
        "cuts": [_cut(cut, subject) for cut in subject.cuts.values()],
        "shown": subject.shown,
        "scenes": {view: _in_pixels(scene) for view, scene in scenes.items()},
        "bars": {palette: cards_of(subject, palette) for palette in PALETTES},
        "cards": [_card(named, cases, chosen) for named in subject.cards],
        "sets": [_set(named, cases) for named in subject.sets],
        "blank": cases.target and _blank(cases),
    }
    return json.dumps(content, default=plain).encode(), bytes(cells)


def _in_pixels(scene: Scene) -> Scene:
    whole = [
        replace(station, xs=station.xs.round().astype(int), ys=station.ys.round().astype(int))
        for station in scene.stations
    ]
    return replace(scene, stations=whole)


def _cut(cut: Cut, subject: Subject) -> dict[str, Any]:
    attribute, scale = cut.attribute, cut.scale
    return {
        "name": cut.name,
        "title": cut.title,
        "attribute": attribute.name,
        "word": cut.word,
        "type": str(attribute.measured),
        "ordered": cut.ordered,
        "period": attribute.period,
        "path": subject.paths.get(cut.name, ()),
        "values": cut.values,
        "placed": cut.placed,
        "known": len(attribute.levels) if scale is None else scale.starts[cut.placed],
        "similar": list(attribute.similar.items()),
        "ranks": cut.ranks,
        "scale": scale and _scale(cut, scale, subject),
    }


def _scale(cut: Cut, scale: Scale, subject: Subject) -> dict[str, Any]:
    """With the numbers that are spelt otherwise than by their digits and the suffix."""
    attribute, numbers = cut.attribute, scale.distinct[: scale.starts[cut.placed]]
    clauses = [c for c in clauses_in(*subject.models) if c.attribute == attribute.name]
    suffix = f" {attribute.unit}" if attribute.reading.units else ""
    packed = {name: getattr(scale, name) for name in ("distinct", "starts", "ticks", "special")}
    if attribute.is_date:
        # A browser may read a fraction of a second, or a rule's own spelling, otherwise.
        spelt = [str(attribute.to_bound(number)) for number in numbers.tolist()]
        texts = [str(c.value) for c in clauses if isinstance(c, Bound)]
        texts += [text for text in spelt if "." in text]
        return packed | {"spelt": spelt, "dates": [(t, attribute.to_number(t)) for t in texts]}
    if not (suffix or attribute.period):
        return packed
    named = [at for c in clauses if isinstance(c, CaseClause) for at, _ in c.cuts(attribute)]
    named += [*map(attribute.to_number, attribute.levels), *numbers[np.isfinite(numbers)].tolist()]
    names = {number: number_words(attribute, number) for number in named}
    odd = [(number, name) for number, name in names.items() if name != number_text(number) + suffix]
    return packed | {"suffix": suffix, "names": odd}


def _card(named: NamedCard, cases: Cases, chosen: str | None) -> dict[str, Any]:
    steps = CardSteps(named.card, cases, chosen)
    judged, amounts = steps.judged, steps.answers.amounts
    wrong = judged & ~steps.right if amounts is None else None
    if amounts is None or cases.quantity is None:
        right, count = int(steps.right.sum()), int(judged.sum())
        score = f"Accuracy {percent(right, count)}: right on {right:,} of {count:,} cases."
    else:
        with np.errstate(all="ignore"):
            true = cases.quantity.values[judged]
            errors, spread = true - amounts[judged], true.std()
            fit, error = 1 - (errors**2).mean() / spread**2, np.abs(errors).mean()
        score = (
            f"R² {fit:.3f}. Mean error {amount_text(error, spread)}." if np.isfinite(fit) else ""
        )
    return {
        "name": named.name,
        "score": score,
        "rules": [steps.button(rule) for rule in by_attribute(named.card.rules, named.card.scheme)],
        "verdicts": steps.verdicts(),
        "wrong": wrong if wrong is None else wrong.astype(int),
    }


def _blank(cases: Cases) -> dict[str, Any]:
    """The JSON of a list with no rules, and with a summary of every attribute."""
    assert cases.target is not None
    rows = (~cases.target.missing).astype(np.int64)
    summary = TrainingSummary(int(rows.sum()), column_summaries(cases.attributes, cases, rows))
    document = rules_to_document(
        RuleSet(cases.scheme.target, (), None, cases.scheme, {}, None, summary)
    )
    # As text, because JavaScript would put keys such as "2" and "1" in another order.
    return document | {"scheme": json.dumps(document["scheme"])}


def _set(named: NamedRules, cases: Cases) -> dict[str, Any]:
    """`file` is what it is downloaded as while unedited, if its own counts hold on these cases."""
    model = named.rules
    stored = [*(rule.decided for rule in model.rules), model.default_counts]
    is_current = (
        model.training is not None
        and model.training.digest == digest_of(rule.when for rule in model.rules)
        and [counts and replace(counts, by_class=None) for counts in stored]
        == decisions(model, cases)
    )
    rules = [
        {"id": rule.id, "class": rule.label, "when": condition_to_document(rule.when)}
        for rule in model.rules
    ]
    return {
        "name": named.name,
        "rules": rules,
        "otherwise": model.default,
        "provenance": dict(model.provenance),
        "file": rules_to_json(model) if is_current else None,
    }
