"""The blocks in plain sentences, and as records."""

from dataclasses import replace
from typing import Any

from srgtool.errors import counted
from srgtool.plot.layout.axes import Axis, Classes, axis_of, classes_of, in_order
from srgtool.plot.layout.blocks import Block
from srgtool.plot.layout.lettering import percent, share_text
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.static.saving import printable
from srgtool.plot.subject import Subject

LARGE = 0.5
TINY = 0.01
_MOST_NAMED = 6


def _axes(subject: Subject, options: PlotOptions) -> tuple[Classes, list[Axis]]:
    """Words need no room on an axis, so nothing is folded or merged to make it fit."""
    options = replace(options, view="blocks", flip=())
    classes = classes_of(subject, options.reference, options.palette)
    names = [name for name in options.attributes or subject.cuts if name != classes.reference]
    axes = [axis_of(subject.cuts[name], classes, options, most=None) for name in names]
    return classes, in_order(axes, options.order)


def block_records(subject: Subject, options: PlotOptions) -> dict[str, Any]:
    classes, axes = _axes(subject, options)
    coloured = classes.reference is not None

    def record(axis: Axis, block: Block) -> dict[str, Any]:
        fields = {
            "attribute": axis.cut.name,
            "value": block.value,
            "cases": block.cases,
            "dominant": classes.names[block.dominant] if coloured else None,
            "purity": block.purity if coloured else None,
            "highlighted": block.highlighted,
            "classes": {
                name: cases
                for name, cases in zip(classes.names, block.counts, strict=True)
                if cases and coloured
            },
        }
        if len(block.members) > 1:
            fields["merged"] = [axis.cut.values[value] for value in block.members]
        return fields

    return {
        "rows": subject.cases.rows,
        "reference": classes.reference,
        "min_purity": options.min_purity,
        "min_size": options.min_size,
        "blocks": [record(axis, block) for axis in axes for block in axis.blocks],
    }


def description(subject: Subject, options: PlotOptions) -> str:
    classes, axes = _axes(subject, options)
    rows = subject.cases.rows
    blocks = [(axis, block) for axis in axes for block in axis.blocks]

    def sentence(axis: Axis, block: Block) -> str:
        text = (
            f"{axis.cut.name} is {block.value} in {counted(block.cases, 'case')} "
            f"({percent(block.cases, rows)})"
        )
        if classes.reference is None:
            return f"{text}."
        top = block.counts[block.dominant]
        share = "all" if top == block.judged else percent(top, block.judged)
        whom = "them" if block.judged == block.cases else f"the {block.judged:,} with a class"
        return f"{text}, and {share} of {whom} are {classes.names[block.dominant]}."

    opening = f"{counted(rows, 'case')} on {counted(len(axes), 'attribute')}."
    sections = {}
    if classes.reference is not None:
        sizes = [f"{n} in {c:,}" for n, c in zip(classes.names, classes.cases, strict=True)]
        opening += f" {classes.reference} is {_listed(sizes)}."
        purity, size = share_text(options.min_purity), share_text(options.min_size)
        pure = sorted(
            (
                (a, b)
                for a, b in blocks
                if b.purity >= options.min_purity and b.dominant < classes.known
            ),
            key=lambda pair: (-pair[1].purity, -pair[1].cases),
        )
        sections[f"Pure blocks (at least {purity} one class, at least {size} of the cases)"] = [
            sentence(axis, block) for axis, block in pure if block.highlighted
        ]
        sections[f"Smaller pure blocks (at least {share_text(TINY)} of the cases)"] = [
            sentence(axis, block)
            for axis, block in pure
            if not block.highlighted and block.cases / rows >= TINY
        ]
    sections[f"Large blocks (at least {share_text(LARGE)} of the cases)"] = [
        sentence(axis, block)
        for axis, block in sorted(blocks, key=lambda pair: -pair[1].cases)
        if block.cases / rows >= LARGE
    ]
    sections[f"Tiny blocks (under {share_text(TINY)} of the cases)"] = [
        f"{axis.cut.name} is rarely {_listed(tiny, 'or')}."
        for axis in axes
        if (tiny := [f"{b.value} ({b.cases:,})" for b in axis.blocks if b.cases / rows < TINY])
    ]
    lines = [opening]
    for title, sentences in sections.items():
        lines += ["", f"{title}:", *(f"  {text}" for text in sentences or ["None."])]
    return "".join(printable(line) + "\n" for line in lines)


def _listed(texts: list[str], word: str = "and") -> str:
    if len(texts) > _MOST_NAMED + 1:
        texts = [*texts[:_MOST_NAMED], f"{len(texts) - _MOST_NAMED:,} other values"]
    return texts[0] if len(texts) == 1 else f"{', '.join(texts[:-1])} {word} {texts[-1]}"
