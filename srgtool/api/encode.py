"""`encode`: a table as numeric codes, and back."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from srgtool.api.inputs import Data, SchemeLike, as_name, as_scheme, as_text, read_table
from srgtool.encode.coded_table import encode_batches, encode_table
from srgtool.encode.decode import decode_table
from srgtool.encode.encode_options import EncodeOptions
from srgtool.errors import UsageError, listed
from srgtool.files import write_text
from srgtool.notes import note, warn
from srgtool.scheme.methods import Method
from srgtool.scheme.model import Scheme
from srgtool.table.tables import Table
from srgtool.table.writer import open_table_output, write_table_file

if TYPE_CHECKING:
    from pandas import DataFrame


class Coded(NamedTuple):
    table: "DataFrame"
    scheme: Scheme  # gives new data the same codes, and decodes them


def write_coded(
    tables: Iterable[Table],
    scheme: Scheme | None,
    options: EncodeOptions,
    output: str | None,
    save_scheme: str | None = None,
    spreadsheet_safe: bool = False,
) -> None:
    encoded = encode_batches(tables, scheme, options)
    with open_table_output(output, spreadsheet_safe=spreadsheet_safe) as write:
        for table in encoded.tables:
            write(table)
        # Inside the block, so that the table and its scheme are replaced together or not at all.
        if save_scheme is not None:
            from srgtool.scheme.document.yaml_form import scheme_to_yaml

            write_text(save_scheme, scheme_to_yaml(encoded.scheme))
    if encoded.from_table and save_scheme is None:
        fitted = encoded.scheme
        own = (a for a in fitted.attributes if a.name in encoded.from_table)
        # One-hot columns name their values, and a target seldom lacks a class.
        unmarked = any(a.method is not Method.ONE_HOT and a.name != fitted.target for a in own)
        (warn if unmarked else note)(
            f"The codes of {listed(encoded.from_table, 3)} come from this table alone, so another "
            "table may get others. --save-scheme keeps them, and --scheme then decodes it or "
            "codes another alike."
        )


def write_decoded(
    tables: Iterable[Table], scheme: Scheme, output: str | None, spreadsheet_safe: bool = False
) -> None:
    decoded = (decode_table(table, scheme) for table in tables)
    write_table_file(decoded, output, spreadsheet_safe=spreadsheet_safe)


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
