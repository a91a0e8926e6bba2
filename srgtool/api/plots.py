"""`plot` as a function."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from srgtool.api.inputs import Data, RulesLike, SchemeLike, as_name, as_rules, as_scheme, read_table
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.table_plot import Plot, plot
from srgtool.scheme.apply.column_choices import ColumnChoices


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
    return plot(
        table, sets, scheme=known, target=as_name(target), choices=choices, options=settings
    )
