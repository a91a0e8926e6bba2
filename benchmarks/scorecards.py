"""Cross-validates scorecards on three suites, beside their peers' recorded scores."""

import csv
import logging
import sys
from pathlib import Path
from statistics import fmean, geometric_mean

import srgtool


def validated(suite: Path, name: str, model: str) -> srgtool.CrossValidation:
    return srgtool.cross_validate(suite / f"{name}.csv", folds=suite / f"{name}.folds", model=model)


def mean_of(report: srgtool.CrossValidation, measure: str) -> float:
    """Over the folds, as the peers' scores are."""
    return fmean(getattr(fold, measure) for fold in report.folds)


def peers(suite: Path) -> dict[str, dict[str, dict[str, str]]]:
    found: dict[str, dict[str, dict[str, str]]] = {}
    with open(suite / "peers.csv", newline="") as stream:
        for row in csv.DictReader(stream):
            found.setdefault(row["dataset"], {})[row["peer"]] = row
    return found


def table(headings: list[str], rows: dict[str, list[float]]) -> str:
    """The last row has the geometric mean of clauses, and the plain mean of any other score."""
    sizes = ["lauses" in heading for heading in headings]
    columns = zip(sizes, zip(*rows.values(), strict=True), strict=True)
    means = [
        geometric_mean(max(1, n) for n in each) if size else fmean(each) for size, each in columns
    ]
    lines = [["Table", *headings], ["---", *["---:"] * len(headings)]]
    for name, row in (*rows.items(), ("**Mean**", means)):
        lines.append(
            [name, *(f"{n:.{1 if size else 3}f}" for n, size in zip(row, sizes, strict=True))]
        )
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def risks(suite: Path) -> str:
    rows = {}
    for name, others in peers(suite).items():
        card, boosting = validated(suite, name, "points"), others["boosting"]
        rows[name] = [mean_of(card, "auc"), mean_of(card, "log_loss"), card.clauses]
        rows[name] += [float(boosting["score"]), float(boosting["log_loss"])]
        rows[name].append(float(others["logistic"]["score"]))
    headings = ["AUC", "Log-loss", "Clauses", "Boosting's AUC", "Its log-loss", "Logistic AUC"]
    return table(headings, rows)


def quantities(suite: Path) -> str:
    rows = {}
    for name, others in peers(suite).items():
        card = validated(suite, name, "points")
        rows[name] = [mean_of(card, "r2"), card.clauses]
        rows[name] += [float(others[peer]["score"]) for peer in ("ridge", "cubist", "boosting")]
    return table(["R²", "Clauses", "Ridge", "Cubist", "Boosting"], rows)


def many_classes(suite: Path) -> str:
    rows = {}
    for name in peers(suite):
        _, *cases = csv.reader((suite / f"{name}.csv").read_text().splitlines())
        if len({case[-1] for case in cases}) > 2:
            both = (validated(suite, name, model) for model in ("points", "list"))
            rows[name] = [n for each in both for n in (each.accuracy, each.log_loss, each.clauses)]
    headings = ["Accuracy", "Log-loss", "Clauses", "List's accuracy", "Its log-loss", "Its clauses"]
    return table(headings, rows)


if __name__ == "__main__":
    logging.getLogger("srgtool").setLevel(logging.ERROR)
    for report, folder in zip((risks, quantities, many_classes), sys.argv[1:], strict=True):
        print(report(Path(folder)), flush=True)
