"""Readable if-then rules from categorical and mixed data.

Each name is imported when it is first used, so that `import srgtool` and `srg --help` are instant.
"""

import sys
from types import ModuleType

__version__ = "0.3.0"

_MODULES = {
    "api.eval": ("evaluate",),
    "api.predict": ("predict",),
    "api.show": ("show",),
    "api.schemes": ("draft_scheme", "scheme_editor"),
    "api.encode": ("decode", "encode"),
    "api.plots": ("draw",),
    "api.inputs": ("read_table", "save"),
    "api.chains": ("chains",),
    "api.explain": ("explain",),
    "api.fit": ("fit", "mine", "select"),
    "api.cv": ("cross_validate", "frontier"),
    "api.split": ("split",),
    "api.check": ("check",),
    "api.diff": ("diff",),
    "api.reports": ("report",),
    "api.segments": ("Segments", "segments"),
    "errors": ("InputError", "SrgError", "UsageError"),
    "estimator": ("SRGClassifier", "SRGRegressor"),
    "evaluation.comparison.model_diff": ("ModelDiff",),
    "evaluation.comparison.model_table": ("Comparison",),
    "evaluation.drift.findings": ("Drift",),
    "evaluation.cross_validation": ("CrossValidation",),
    "evaluation.frontier": ("Frontier",),
    "evaluation.model_evaluation": ("Evaluation",),
    "explanation.case_explanation": ("Explanation",),
    "plot.static.frontier_chart": ("draw_frontier",),
    "plot.table_plot": ("Plot",),
    "report.model_report": ("Report",),
    "rules.model_files": ("parse_rules", "read_rules"),
    "rules.ruleset": ("Rule", "RuleSet"),
    "rules.scorecard": ("PointRule", "Scorecard"),
    "scheme.model": ("Scheme",),
    "search.pool": ("Pool",),
}

_HOMES = {name: module for module, names in _MODULES.items() for name in names}

# The estimators are left out, so that `import *` and help() work without scikit-learn.
__all__ = sorted(_HOMES.keys() - set(_MODULES["estimator"]))


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # The packages `encode`, `report` and `segments` would hide the functions of those names.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
