"""The former home of these names."""

from srgtool.scheme.apply.typed_cases import columns_with_parts
from srgtool.scheme.derived.offers import choose_columns, parts_to_learn_from

__all__ = ["choose_columns", "columns_with_parts", "parts_to_learn_from"]
