"""The blocks in plain sentences, and as records."""

from dataclasses import dataclass, replace
from typing import Any

from srgtool.errors import counted
from srgtool.plot.clause_words import MISSING_LABEL
from srgtool.plot.layout.axes import Axis, axis_of, framed, in_order
from srgtool.plot.layout.blocks import Block
from srgtool.plot.layout.classes import Classes, colouring
from srgtool.plot.layout.frames import floors, standing_out
from srgtool.plot.layout.labels import amount_text, class_words, lift_text, percent, share_text
from srgtool.plot.layout.metrics import MOST_FRAMES
from srgtool.plot.plot_data import Subject
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.static.image_files import printable

LARGE = 0.5
TINY = 0.01
_MOST_NAMED = 6


@dataclass(frozen=True)
class _Blocks:
    """Every block of a table, with no picture to fit."""

    subject: Subject
    options: PlotOptions
    classes: Classes
    axes: list[Axis]
    owners: dict[Block, Axis]

    def standing_out(self, side: int) -> list[Block]:
        """The axes of one attribute's answers share their gaps, which count once."""
        found = standing_out(list(self.owners), self.subject, self.classes, self.options, side)
        first: dict[tuple[str, str], Block] = {}
        for block in found:
            first.setdefault((self.owners[block].cut.attribute.name, block.value), block)
        return list(first.values())

    def sentence(self, block: Block) -> str:
        classes, focus = self.classes, self.classes.focus
        cut = self.owners[block].cut
        verb = "is " * (cut.word is None or block.value == MISSING_LABEL)
        text = (
            f"{cut.attribute.name} {verb}{block.value} in {counted(block.cases, 'case')} "
            f"({percent(block.cases, self.subject.cases.rows)})"
        )
        if classes.reference is None or (focus and not block.has_class):
            return f"{text}."
        if focus and focus.label is None:
            return f"{text}, and their mean is {amount_text(block.mean, focus.spread)}."
        hits, name = block.counts[block.lowest], classes.names[block.lowest]
        share = "all" if hits == block.judged else percent(hits, block.judged)
        whom = "them" if block.judged == block.cases else f"the {block.judged:,} with a class"
        words = class_words(classes.reference, name)
        text += f", and {share} of {whom} {'are' if words == name else 'have'} {words}"
        if focus:
            in_class = classes.cases[block.lowest]
            lift = lift_text(hits, block.judged, in_class, focus.judged)
            text += f" (lift {lift}, recall {percent(hits, in_class)})"
        return f"{text}."


def _blocks_of(subject: Subject, options: PlotOptions) -> _Blocks:
    options = replace(options, view="blocks", flip=())
    classes = colouring(subject, options)
    names = [name for name in options.attributes or subject.cuts if name != classes.reference]
    axes = [axis_of(subject.cuts[name], classes, options, most=None) for name in names]
    axes = in_order(framed(axes, subject, classes, options), options.order)
    owners = {block: axis for axis in axes for block in axis.blocks}
    return _Blocks(subject, options, classes, axes, owners)


def block_records(subject: Subject, options: PlotOptions) -> dict[str, Any]:
    """With a class or a quantity in focus, the blocks that stand out come first."""
    found = _blocks_of(subject, options)
    classes, focus = found.classes, found.classes.focus
    by_mean = focus is not None and focus.label is None
    coloured = classes.reference is not None and not by_mean

    def record(block: Block) -> dict[str, Any]:
        cut = found.owners[block].cut
        fields = {
            "attribute": cut.name,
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
        if focus:
            fields["mean" if by_mean else "share"] = block.mean if block.has_class else None
        if focus and not by_mean:
            fields["lift"] = block.mean / focus.base if block.has_class else None
        if len(block.members) > 1:
            fields["merged"] = [cut.values[value] for value in block.members]
        return fields

    about: dict[str, Any] = {}
    if focus and focus.label is not None:
        about = {"class": classes.names[focus.label], "base_rate": focus.base}
    elif focus:
        about = {"mean": focus.base}
    purity, size = floors(classes, options)
    ordered = dict.fromkeys([*(found.standing_out(1) if focus else ()), *found.owners])
    return {
        "rows": subject.cases.rows,
        "reference": classes.reference,
        **about,
        "min_purity": purity,
        "min_size": size,
        "blocks": [record(block) for block in ordered],
    }


def _findings(found: _Blocks) -> dict[str, list[Block]]:
    """The blocks that say something about the reference, under their headings."""
    classes, focus = found.classes, found.classes.focus
    if classes.reference is None:
        return {}
    if focus:
        above, below = found.standing_out(1), found.standing_out(-1)
        what, most, least = classes.reference, "highest", "lowest"
        if focus.label is not None:
            rate = percent(classes.cases[focus.label], focus.judged)
            what += f" = {classes.names[focus.label]}"
            most, least = f"most concentrated (its base rate is {rate})", "rarest"
        runners_up = above[MOST_FRAMES : 2 * MOST_FRAMES]
        return {
            f"Where {what} is {most}, strongest first": above[:MOST_FRAMES],
            **({"The next strongest": runners_up} if runners_up else {}),
            f"Where it is {least}": below[: MOST_FRAMES // 2],
        }
    purity, size = floors(classes, found.options)
    pure = [block for block in found.owners if block.purity >= purity and block.has_class]
    pure.sort(key=lambda block: (-block.purity, -block.cases))
    limits = f"at least {share_text(purity)} one class, at least {share_text(size)} of the cases"
    rows = found.subject.cases.rows
    return {
        f"Pure blocks ({limits})": [block for block in pure if block.highlighted],
        f"Smaller pure blocks (at least {share_text(TINY)} of the cases)": [
            block for block in pure if not block.highlighted and block.cases / rows >= TINY
        ],
    }


def description(subject: Subject, options: PlotOptions) -> str:
    found = _blocks_of(subject, options)
    classes, focus, rows = found.classes, found.classes.focus, subject.cases.rows
    attributes = {axis.cut.attribute.name for axis in found.axes}
    opening = f"{counted(rows, 'case')} on {counted(len(attributes), 'attribute')}."
    if focus and focus.label is None:
        opening += f" The mean of {classes.reference} is {amount_text(focus.base, focus.spread)}."
    elif classes.reference is not None:
        sizes = [f"{n} in {c:,}" for n, c in zip(classes.names, classes.cases, strict=True)]
        opening += f" {classes.reference} is {_listed(sizes)}."
    sections = {
        title: [found.sentence(block) for block in blocks]
        or ["None beyond what chance would give." if focus else "None."]
        for title, blocks in _findings(found).items()
    }
    sections[f"Large blocks (at least {share_text(LARGE)} of the cases)"] = [
        found.sentence(block)
        for block in sorted(found.owners, key=lambda block: -block.cases)
        if block.cases / rows >= LARGE and block.value != f"lacks {found.owners[block].cut.word}"
    ]
    sections[f"Tiny blocks (under {share_text(TINY)} of the cases)"] = [
        f"{axis.cut.attribute.name} {'is ' * (not axis.cut.word)}rarely {_listed(tiny, 'or')}."
        for axis in found.axes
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
