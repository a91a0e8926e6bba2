"""Readable if-then rules from categorical and mixed data.

Each name is imported when it is first used, so that `import srgtool` and `srg --help` are instant.
"""

__version__ = "0.1.0"

# Type checkers take this name as true, and importing `typing` for it costs more than all the rest.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from srgtool.api.applying import evaluate, predict, show
    from srgtool.api.coding import decode, draft_scheme, encode
    from srgtool.api.drawing import draw
    from srgtool.api.inputs import read_table, save
    from srgtool.api.learning import chains, cross_validate, fit, frontier, mine, select
    from srgtool.errors import InputError, SrgError, UsageError
    from srgtool.estimator import SRGClassifier as SRGClassifier
    from srgtool.evaluation.cross_validation import CrossValidation
    from srgtool.evaluation.frontier import Frontier
    from srgtool.evaluation.scoring import Evaluation
    from srgtool.plot.frontier import draw_frontier
    from srgtool.plot.plotting import Plot
    from srgtool.rules.reading import parse_rules, read_rules
    from srgtool.rules.ruleset import Rule, RuleSet
    from srgtool.scheme.model import Scheme
    from srgtool.search.pool import Pool

_MODULES = {
    "api.applying": ("evaluate", "predict", "show"),
    "api.coding": ("decode", "draft_scheme", "encode"),
    "api.drawing": ("draw",),
    "api.inputs": ("read_table", "save"),
    "api.learning": ("chains", "cross_validate", "fit", "frontier", "mine", "select"),
    "errors": ("InputError", "SrgError", "UsageError"),
    "estimator": ("SRGClassifier",),
    "evaluation.cross_validation": ("CrossValidation",),
    "evaluation.frontier": ("Frontier",),
    "evaluation.scoring": ("Evaluation",),
    "plot.frontier": ("draw_frontier",),
    "plot.plotting": ("Plot",),
    "rules.reading": ("parse_rules", "read_rules"),
    "rules.ruleset": ("Rule", "RuleSet"),
    "scheme.model": ("Scheme",),
    "search.pool": ("Pool",),
}

# SRGClassifier is left out, so that `import *` and help() work without scikit-learn.
__all__ = [
    "CrossValidation", "Evaluation", "Frontier", "InputError", "Plot", "Pool", "Rule", "RuleSet",
    "Scheme", "SrgError", "UsageError", "chains", "cross_validate", "decode", "draft_scheme",
    "draw", "draw_frontier", "encode", "evaluate", "fit", "frontier", "mine", "parse_rules",
    "predict", "read_rules", "read_table", "save", "select", "show",
]  # fmt: skip


def _public(name: str) -> object:
    from importlib import import_module

    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _public


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
