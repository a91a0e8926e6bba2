"""The job of `srg plot`: a table and its models are typed, bound and cut into blocks."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_name, as_rules, as_scheme, read_table
from srgtool.errors import InputError, UsageError, quoted
from srgtool.notes import note
from srgtool.plot.plot_data import lacks, settled, subject_of
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.table_plot import Plot
from srgtool.plot.word_axes import by_word
from srgtool.rules.binding.bind import bind
from srgtool.rules.kinds import AnyModel
from srgtool.scheme.apply.column_choices import NO_CHOICES, ColumnChoices
from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Categories
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table


def draw(
    data: Data,
    rules: RulesLike | Mapping[str, RulesLike] | None = None,
    *,
    scheme: SchemeLike = None,
    target: Hashable | None = None,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
    **options: Any,
) -> Plot:
    """A plot to `.save(path)`, to `.describe()` or to take as a matplotlib `.figure()`.

    `rules` is a rule list or a scorecard, or a dict of two by name. The options are the flags of
    `srg plot`, with `target_class` for `--class` and `types` for `--type`.
    """
    settings, known = PlotOptions(**options), as_scheme(scheme)
    named = rules if isinstance(rules, Mapping) else {} if rules is None else {"Rules": rules}
    sets = {name: as_rules(each, known) for name, each in named.items()}
    table, choices = read_table(data), ColumnChoices(ignore, only, types or {})
    return plot_table(table, sets, settings, known, as_name(target), choices)


def plot_table(
    table: Table,
    named: Mapping[str, AnyModel],
    options: PlotOptions,
    scheme: Scheme | None = None,
    target: str | None = None,
    choices: ColumnChoices = NO_CHOICES,
) -> Plot:
    """`named` has up to two models, by the names that head them."""
    if len(named) > 2:
        raise UsageError("At most two rule sets can stand side by side.")
    if named:
        named, cases = _bound(named, table, scheme, target, choices)
    else:
        cases = _cases(table, scheme, target, choices, options)
    subject = subject_of(cases, named, options.bins)
    subject, options = by_word(subject, settled(options, subject))
    if error := lacks(subject, options):
        raise error
    return Plot(subject, options)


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
