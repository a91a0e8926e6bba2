"""The library's way in: a table and perhaps rules become a plot, to save or to describe."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from srgtool.errors import InputError, UsageError, quoted
from srgtool.files import FilePath, write_text
from srgtool.notes import note, warn
from srgtool.plot.answer_axes import by_answer
from srgtool.plot.axis_choice import arranged, on_a_page
from srgtool.plot.block_sentences import block_records, description
from srgtool.plot.layout.marks import Picture
from srgtool.plot.layout.picture import picture_of
from srgtool.plot.plot_data import Subject, folded, settled, subject_of
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.static.image_files import PICTURE_FORMATS, format_of, save_figure
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("html", *PICTURE_FORMATS)


@dataclass(frozen=True, eq=False)
class Plot:
    subject: Subject
    options: PlotOptions

    @cached_property
    def arranged(self) -> Subject:
        """With its axes in order. The page has them all."""
        return arranged(self.subject, self.options)

    def picture(self) -> Picture:
        """The layout, as plain numbers."""
        if idle := self.options.idle:
            warn(f"--view {self.options.view} ignores {', '.join(idle)}.")
        subject, options = by_answer(self.subject, self.options)
        subject, remark = on_a_page(arranged(subject, options), options)
        return picture_of(subject, folded(options, subject), remark)

    def figure(self) -> "Figure":
        from srgtool.plot.static.figure import figure_of

        return figure_of(self.picture())

    def html(self) -> str:
        """The interactive page. It contains the data."""
        from srgtool.plot.web.page import page_of

        return page_of(self.arranged, folded(self.options, self.arranged))

    def describe(self) -> str:
        """Which blocks stand out, and which are large or tiny, in sentences."""
        return description(*by_answer(self.subject, self.options))

    def blocks(self) -> dict[str, Any]:
        """What `srg plot --describe --format json` prints."""
        return block_records(*by_answer(self.subject, self.options))

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Write HTML, SVG, PNG or PDF, by the name's ending unless `format` says."""
        format = format or format_of(path, FORMATS)
        if format not in FORMATS:
            raise UsageError(f"There is no format {quoted(format)}.", "Give html, svg, png or pdf.")
        if format == "html":
            write_text(path, self.html())
        else:
            save_figure(self.figure(), path, format)


def plot(
    table: Table,
    rules: AnyModel | Mapping[str, AnyModel] | None = None,
    *,
    scheme: Scheme | None = None,
    target: str | None = None,
    choices: ColumnChoices = NO_CHOICES,
    options: PlotOptions | None = None,
) -> Plot:
    """`rules` is a rule list or a scorecard, or one or two by the names that head them."""
    options = options or PlotOptions()
    named = {"Rules": rules} if isinstance(rules, AnyModel) else dict(rules or {})
    if len(named) > 2:
        raise UsageError("At most two rule sets can stand side by side.")
    if named:
        named, cases = _bound(named, table, scheme, target, choices)
    else:
        cases = _cases(table, scheme, target, choices, options)
    subject = subject_of(cases, named, options.bins)
    return Plot(subject, settled(options, subject))


def _cases(
    table: Table,
    scheme: Scheme | None,
    target: str | None,
    choices: ColumnChoices,
    options: PlotOptions,
) -> Cases:
    """The last column is taken for the target only if the colours depend on one."""
    known = target is not None or (scheme is not None and scheme.target is not None)
    if known or (options.reference is None and options.view != "frequency"):
        quantity = None if options.target_class is None and not options.purity else False
        cases = apply_scheme(table, scheme, target=target, choices=choices, quantity=quantity)
        if cases.quantity is not None and options.reference is None and options.view == "blocks":
            name = quoted(cases.quantity.attribute.name)
            note(f"Showing the mean of {name}. --purity takes its values for classes.")
        return cases
    cases = apply_scheme(table, scheme, need_target=False, choices=choices)
    reference = cases.scheme.find(options.reference or "")
    if reference and isinstance(cases.columns.get(reference.name), Categories):
        return apply_scheme(table, cases.scheme, target=reference.name)
    return cases


def _bound(
    named: Mapping[str, AnyModel],
    table: Table,
    scheme: Scheme | None,
    target: str | None,
    choices: ColumnChoices,
) -> tuple[dict[str, AnyModel], Cases]:
    """Both sets are drawn on the same cases, so the second takes the types of the first."""
    scheme = scheme or next((rules.scheme for rules in named.values() if rules.scheme), None)
    given = target
    target = target or next((rules.target for rules in named.values() if rules.target), None)
    models = {}
    for name, rules in named.items():
        if rules.needs_reference:
            raise InputError(
                f"{name} has two-case rules, which cannot be drawn on one case's axes.",
                "Score them with `srg eval --reference`.",
            )
        if given is None and rules.target not in (None, target):
            raise InputError(
                f"{name} predicts {quoted(rules.target or '')}, but the other rule set predicts "
                f"{quoted(target or '')}.",
                "Draw each on its own.",
            )
        models[name], cases = bind(
            rules, table, scheme, target=target, all_columns=True, choices=choices
        )
        scheme, target = cases.scheme, cases.scheme.target
    return models, cases
