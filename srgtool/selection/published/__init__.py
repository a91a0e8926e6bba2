"""The paper's ways to choose among candidates: srg0, srg1 and srg2."""

from srgtool.selection.published.floor_trials import (
    STRATEGIES,
    compare_floors,
    default_strategy,
    precise_rules,
    select_published,
)

__all__ = ["STRATEGIES", "compare_floors", "default_strategy", "precise_rules", "select_published"]
