"""Each fold infers the columns' types from its own training rows, as `fit` on them would."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgtool.scheme.apply.typed_cases import apply_scheme
from srgtool.scheme.cases import Cases, Mask
from srgtool.table.column_edits import without_rows
from srgtool.table.tables import Table
from srgtool.training.mining_options import MiningOptions


@dataclass(frozen=True, eq=False)
class RawRows:
    """The table behind some cases, and the way from a table to its cases."""

    table: Table
    typing: Callable[[Table], Cases]
    rows: NDArray[np.intp] | None = None  # each case's row; None: all, in order

    def take(self, cases: Mask) -> "RawRows":
        return replace(self, rows=np.flatnonzero(cases) if self.rows is None else self.rows[cases])

    def _part(self, cases: Mask) -> Table:
        unwanted = np.ones(self.table.rows, dtype=bool)
        unwanted[self.take(cases).rows] = False
        return replace(without_rows(self.table, unwanted), settled=dict(self.table.settled))

    def retyped(
        self, learnt: Mask, held: Mask, training: Cases, held_out: Cases, options: MiningOptions
    ) -> tuple[Cases, Cases]:
        """`training` and `held_out`, which have the whole table's types, in the fold's own.

        The target keeps its type, so that the folds' scores add up. So do the attributes that the
        options name, which were checked against the whole table.
        """
        own = self.typing(self._part(learnt))
        named = [training.scheme.target or "", *(name for name, _ in options.monotone)]
        for model in (options.keep, options.from_rules):
            named += model.attributes if model else ()
        if options.groups not in (None, "all"):
            named += (name for name in training.columns if name not in own.columns)
        found = (training.scheme.find(name) for name in named)
        fixed = {a.name: a for a in found if a is not None and a.name in training.columns}
        attributes = {attribute.name: attribute for attribute in own.scheme.attributes} | fixed
        scheme = replace(own.scheme, attributes=tuple(attributes.values()))
        free = [name for name in own.columns if name not in fixed]
        new = apply_scheme(
            self._part(held), replace(scheme, target=None), need_target=False, only=free
        )

        def joined(typed: Cases, whole: Cases) -> Cases:
            columns = {**typed.columns, **{name: whole.columns[name] for name in fixed}}
            ordered = {name: columns[name] for name in attributes if name in columns}
            return replace(whole, scheme=scheme, columns=ordered)

        return joined(own, training), joined(new, held_out)
