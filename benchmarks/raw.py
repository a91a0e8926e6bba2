"""Cards on tables as they were published, beside boosting on the same tables once prepared."""

import logging
import sys
from pathlib import Path

from scorecards import mean_of, peers, table, validated


def scores(suite: Path) -> str:
    rows = {}
    for name, others in peers(suite).items():
        card = validated(suite, name, "points")
        score = mean_of(card, "r2" if card.quantity else "auc")
        rows[name] = [score, card.clauses, float(others["boosting"]["score"])]
    return table(["AUC or R²", "Clauses", "Boosting, prepared"], rows)


if __name__ == "__main__":
    logging.getLogger("srgtool").setLevel(logging.ERROR)
    print(scores(Path(sys.argv[1])))
