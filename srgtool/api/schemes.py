"""`scheme` and `encode` as functions."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from srgtool.api.inputs import Data, SchemeLike, as_name, as_scheme, as_text, read_table
from srgtool.encode.coded_table import encode_table
from srgtool.encode.decode import decode_table
from srgtool.encode.encode_options import EncodeOptions
from srgtool.errors import UsageError
from srgtool.scheme.apply.column_choices import ColumnChoices
from srgtool.scheme.document.edits import Edits
from srgtool.scheme.infer import draft
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table

if TYPE_CHECKING:
    from pandas import DataFrame


class Coded(NamedTuple):
    table: "DataFrame"
    scheme: Scheme  # gives new data the same codes, and decodes them


def draft_scheme(
    data: Data,
    *,
    target: Hashable | None = None,
    scheme: SchemeLike = None,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
) -> Scheme:
    """Each column's type, values and codes. What `scheme` says stays, and the rest is inferred."""
    edits = Edits(target=as_name(target))
    choices = ColumnChoices(ignore, only, types or {})
    return draft.draft_scheme(read_table(data), as_scheme(scheme), edits, None, choices).scheme


def encode(
    data: Data,
    *,
    scheme: SchemeLike = None,
    method: str | Mapping[Any, str] | None = None,
    family: Literal["rules", "tree", "distance", "linear"] | None = None,
    force: bool = False,
    target: Hashable | None = None,
    target_class: Hashable | None = None,
    out_of_fold: int | None = None,
    seed: int = 0,
    buckets: int | None = None,
    unseen: Literal["code", "missing", "error"] = "code",
    bare_header: bool = False,
) -> Coded:
    """The table as numbers, and the fitted scheme.

    `method` is one for all columns, or a dict by column. `family` is `--for`. Each column's name
    ends in its type, as in `odor:nominal`, unless `bare_header`.
    """
    by_column = isinstance(method, Mapping)
    names: dict[str, Any] = {"family": family, "method": None if by_column else method}
    if isinstance(method, Mapping):
        names["methods"] = {as_text(column): name for column, name in method.items()}
    options = EncodeOptions(
        force=force,
        target=as_name(target),
        positive=as_name(target_class),
        folds=out_of_fold,
        seed=seed,
        buckets=buckets,
        unseen=unseen,
        bare_header=bare_header,
        **names,
    )
    coded, fitted = encode_table(read_table(data), as_scheme(scheme), options)
    return Coded(_frame(coded, data), fitted)


def decode(data: Data, scheme: SchemeLike) -> "DataFrame":
    """A coded table's original values, by the scheme that `encode` fitted."""
    known = as_scheme(scheme)
    if known is None:
        raise UsageError("Decoding needs the scheme that coded the table.")
    return _frame(decode_table(read_table(data), known), data)


def _frame(table: Table, like: Data) -> "DataFrame":
    """`table` with the header that the command writes, and with the index of a DataFrame `like`."""
    from pandas import DataFrame

    from srgtool.table.sources.data_frames import frame_from_table

    frame = frame_from_table(table)
    frame.columns = [f"{c.name}:{c.declared}" if c.declared else c.name for c in table.columns]
    if isinstance(like, DataFrame):
        frame.index = like.index
    return frame
