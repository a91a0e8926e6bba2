"""The rows whose numbers lie outside all that a model was learnt from."""

from srgtool.rules.kinds import AnyModel
from srgtool.rules.summary import NumberSummary
from srgtool.scheme.cases import Cases, Mask, Numbers


def training_ranges(model: AnyModel) -> dict[str, tuple[float, float]]:
    """For each number that the model reads, its range in training, rounded outwards."""
    columns = model.training.columns if model.training else {}
    return {
        name: summary.range
        for name in model.attributes
        if isinstance(summary := columns.get(name), NumberSummary) and summary.range
    }


def outside_range(model: AnyModel, cases: Cases) -> dict[str, Mask]:
    """By attribute, where there are any. Such a row gets the answer of the nearer end."""
    found = {}
    for name, (low, high) in training_ranges(model).items():
        column = cases.columns.get(name)
        if isinstance(column, Numbers):
            found[name] = (column.values < low) | (column.values > high)
    return {name: mask for name, mask in found.items() if mask.any()}
