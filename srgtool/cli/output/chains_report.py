"""What `srg chains` writes: bare chains as a stream, or labelled ones with their tests."""

import json
from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from srgtool.errors import counted
from srgtool.files import harmless, open_output, write_text
from srgtool.search.lattice import hansel

if TYPE_CHECKING:
    from srgtool.api.chains import LabelledChains
    from srgtool.search.published.subset_labels import LabelledGroup

_CHAINS_AT_ONCE = 512


def write_chains(output: str | None, form: str, n: int, order: str) -> None:
    if form not in ("text", "json"):
        from srgtool.plot.static.lattice_chart import draw_chains

        draw_chains(n, order, output or "-", form)
        return
    opening, between, within, closing = {
        "text": ("", "\n", " ", "\n"),
        "json": ('{"chains": [\n  ["', '"],\n  ["', '", "', '"]\n]}\n'),
    }[form]
    spell = f"{{:0{n}b}}".format
    lines = (within.join(map(spell, chain)) for chain in hansel.chains(n, order))
    with open_output(output) as stream:
        while batch := list(islice(lines, _CHAINS_AT_ONCE)):
            stream.write((opening + between.join(batch)).encode())
            opening = between
        stream.write(closing.encode())


def write_labelled(
    output: str | None, form: str, labelled: "LabelledChains", start: str, order: str
) -> None:
    from srgtool.search.published.algorithms import percent

    groups, label, precision, coverage = labelled
    meaning = (
        f"a rule for {'some class' if label is None else label} reaches "
        f"{percent(precision)} precision and {percent(coverage)} coverage"
    )
    if form == "text":
        write_text(output, _text(groups, meaning, start, order))
    elif form == "json":
        document = {
            "class": label,
            "min_precision": precision,
            "min_coverage": coverage,
            "start": start,
            "order": order,
            "tests": sum(len(group.labelling.tested) for group in groups),
            "groups": [_document(group, order) for group in groups],
        }
        write_text(output, json.dumps(document, indent=2, ensure_ascii=False) + "\n")
    else:
        from srgtool.plot.static.lattice_chart import draw_labelled

        draw_labelled(groups, meaning, order, output or "-", form)


def _document(group: "LabelledGroup", order: str) -> dict[str, Any]:
    n, labelling = len(group.attributes), group.labelling
    steps = {subset: step for step, subset in enumerate(labelling.tested, 1)}
    return {
        "attributes": group.attributes,
        "tests": len(steps),
        "inferred": 2**n - len(steps),
        "walks": [
            {"start": start, "order": first, "tests": tests}
            for (start, first), tests in group.tests_by_walk().items()
        ],
        "chains": [
            [
                {
                    "subset": hansel.digits(subset, n),
                    "label": int(labelling.labels[subset]),
                    "tested": subset in steps,
                    "step": steps.get(subset),
                }
                for subset in chain
            ]
            for chain in hansel.chains(n, order)
        ],
    }


def _text(groups: Sequence["LabelledGroup"], meaning: str, start: str, order: str) -> str:
    lines = [
        f"1: {meaning}. 0: none does.",
        "Inferred labels are in brackets; the rest were tested.",
    ]
    totals = dict.fromkeys(hansel.WALKS, 0)
    for group in groups:
        n, labelling = len(group.attributes), group.labelling
        tested = set(labelling.tested)
        counts = f"{len(tested):,} tested, {2**n - len(tested):,} inferred"
        lines += ["", f"{', '.join(group.attributes)}: {counts}"]
        for chain in hansel.chains(n, order):
            cells = (
                (" {}={:d} " if s in tested else "({}={:d})").format(
                    hansel.digits(s, n), labelling.labels[s]
                )
                for s in chain
            )
            lines.append("  " + " ".join(cells).rstrip())
        for walk, tests in group.tests_by_walk().items():
            totals[walk] += tests
    subsets = sum(len(group.labelling.labels) for group in groups)
    lines += [
        "",
        f"{counted(totals[start, order], 'test')} for {subsets:,} subsets, "
        f"from the {start} of each chain, {order} chain first.",
        "",
        f"{'Tests by walk':14}" + "".join(f"{first:>10}" for first in hansel.ORDERS),
    ]
    for place in hansel.STARTS:
        lines.append(f"{place:14}" + "".join(f"{totals[place, o]:>10,}" for o in hansel.ORDERS))
    return "".join(harmless(line) + "\n" for line in lines)
