"""The cases and rules of a page, packed small. cases/table.js unpacks them."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgtool.plot.axis_bins import Cut
from srgtool.plot.layout.picture import cards_of
from srgtool.plot.plot_data import NamedRules, Subject
from srgtool.plot.plot_options import PALETTES
from srgtool.rules.conditions import Bound, Clause, Has
from srgtool.rules.formats.json_form import VERSION, condition_to_document
from srgtool.rules.kinds import clauses_in
from srgtool.rules.scorecard import by_attribute
from srgtool.scheme.document.plain_form import scheme_to_document


def pack(subject: Subject) -> tuple[dict[str, Any], bytes]:
    """A description of the columns, and the arrays that it points into."""
    cells = bytearray()

    def stored(array: NDArray[Any]) -> dict[str, int]:
        if array.dtype.kind != "f":
            array = array.astype(np.min_scalar_type(int(array.max(initial=0))))
        # A typed array in JavaScript must start at a multiple of its width.
        cells.extend(bytes(-len(cells) % 8))
        place = {"offset": len(cells), "length": len(array), "width": array.itemsize}
        cells.extend(array.astype(array.dtype.newbyteorder("<")).tobytes())
        return place

    cuts = []
    for cut in subject.cuts.values():
        attribute, scale = cut.attribute, cut.scale
        packed: dict[str, Any] = {
            "name": cut.name,
            "type": str(attribute.measured),
            "unit": attribute.unit,
            "period": attribute.period,
            "path": subject.paths.get(cut.name, ()),
            "values": cut.values,
            "known": len(attribute.levels),
            "similar": list(attribute.similar.items()),
            "ranks": stored(cut.codes if scale is None else scale.ranks),
        }
        if attribute.separator is not None:
            packed["answers"] = _answers(cut, subject)
        if scale is not None:
            packed["points"] = [(attribute.code_of(name), name) for name in attribute.levels]
            packed["scale"] = {
                "distinct": stored(scale.distinct),
                "starts": scale.starts,
                "ticks": scale.ticks,
                **(_dates(cut, scale.distinct, subject) if attribute.is_date else {}),
            }
        cuts.append(packed)
    cases = subject.cases
    content = {
        "rows": cases.rows,
        "target": None if cases.target is None else cases.scheme.target,
        "quantity": None if cases.quantity is None else cases.scheme.target,
        "cuts": cuts,
        "shown": subject.shown,
        "cards": _cards(subject),
        "rules_version": VERSION,
        "sets": [_set(named) for named in subject.sets],
        # As text, because JavaScript would put keys such as "2" and "1" in another order.
        "scheme": json.dumps(scheme_to_document(cases.scheme)),
    }
    return content, bytes(cells)


def _clauses_on(cut: Cut, subject: Subject) -> list[Clause]:
    clauses = clauses_in(*subject.models)
    return [clause for clause in clauses if clause.attribute == cut.name]


def _answers(cut: Cut, subject: Subject) -> list[list[str]]:
    """The answers in each value, also as the rules spell them, so that the page need not fold."""
    attribute = cut.attribute
    asked = [clause.value for clause in _clauses_on(cut, subject) if isinstance(clause, Has)]
    return [
        sorted(
            {*attribute.answers_in(value), *(a for a in asked if attribute.has_answer(value, a))}
        )
        for value in cut.values[:-1]
    ]


def _dates(cut: Cut, distinct: NDArray[np.float64], subject: Subject) -> dict[str, Any]:
    """Each date as rules spell it, and the numbers of those that a browser may read otherwise."""
    spelt = [str(cut.attribute.to_bound(number)) for number in distinct.tolist()]
    bounds = [str(c.value) for c in _clauses_on(cut, subject) if isinstance(c, Bound)]
    texts = [*bounds, *(text for text in spelt if "." in text)]
    return {"spelt": spelt, "dates": [(text, cut.attribute.to_number(text)) for text in texts]}


def _cards(subject: Subject) -> dict[str, Any]:
    """Their bars as each palette colours them, and their rules in the same order."""
    pictures = {}
    for palette in PALETTES:
        picture = cards_of(subject, palette)
        parts = [
            vars(part) | {"marks": [{"kind": type(m).__name__, **asdict(m)} for m in part.marks]}
            for part in picture.parts
        ]
        pictures[palette] = vars(picture) | {"parts": parts}
    cards = [named.card for named in subject.cards]
    return {
        "pictures": pictures,
        "rules": [
            {
                "id": rule.id,
                "class": card.classes[1] if card.link == "logit" else None,
                "when": condition_to_document(rule.when),
            }
            for card in cards
            for rule in by_attribute(card.rules, card.scheme)
        ],
    }


def _set(named: NamedRules) -> dict[str, Any]:
    rules = [
        {"id": rule.id, "class": rule.label, "when": condition_to_document(rule.when)}
        for rule in named.rules.rules
    ]
    return {"name": named.name, "rules": rules, "otherwise": named.rules.default}
