"""The job of `srg chains`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from srgtool.errors import UsageError
from srgtool.option_checks import whole
from srgtool.search.lattice import hansel

if TYPE_CHECKING:
    from srgtool.scheme.model import Scheme
    from srgtool.search.published.subset_labels import LabelledGroup
    from srgtool.table.tables import Table


class LabelledChains(NamedTuple):
    groups: "Sequence[LabelledGroup]"
    label: str | None  # the class that the rules are for
    precision: float
    coverage: float


def chains(n: int, order: Literal["shortest", "longest"] = "shortest") -> Iterator[list[str]]:
    """The Hansel chains of `n` attributes, each as subsets such as "010" from its bottom up."""
    n = whole("n", n, 1)
    if order not in ("shortest", "longest"):
        raise UsageError(f"order is {order!r}.", 'Give "shortest" or "longest".')
    return ([hansel.digits(subset, n) for subset in chain] for chain in hansel.chains(n, order))


def labelled_chains(
    table: "Table",
    scheme: "Scheme | None",
    target: str | None,
    start: str,
    order: str,
    **settings: Any,
) -> LabelledChains:
    """The `settings` are those of `MiningOptions`."""
    from srgtool.runtime.workers import Workers
    from srgtool.scheme.apply.typed_cases import apply_scheme
    from srgtool.search.published.algorithms import with_floors
    from srgtool.search.published.subset_labels import label_groups
    from srgtool.training.mining_options import MiningOptions
    from srgtool.training.rows.training_cases import prepare

    training = prepare(apply_scheme(table, scheme, target=target))
    options = with_floors(MiningOptions("srg1", **settings))
    label = options.target_class
    label = None if label is None else training.classes[training.class_number(label)]
    groups = label_groups(training, options, start, order, Workers())
    return LabelledChains(groups, label, options.min_precision[0], options.min_coverage or 0)
