"""What a reader should know before trusting the figures, and how the model was made."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from srgtool.errors import counted, flag_of
from srgtool.evaluation.scores.subgroups import FEWEST_TO_JUDGE, FEWEST_TO_SHOW
from srgtool.report.counts.evidence import Evidence
from srgtool.report.document import (
    Exhibit,
    Notice,
    Section,
    Text,
    name,
    rule_id,
    series,
    strong,
    text,
    value,
)
from srgtool.report.figures import percent
from srgtool.report.sections.list_section import decided_share
from srgtool.rules.kinds import AnyModel, rules_of
from srgtool.rules.ruleset import RuleSet

_MOST_NAMED = 12
_MANY_GAPS = 0.05
_NOTABLE_FALL = 0.05


def notices(evidence: Evidence) -> list[Notice]:
    """Those for the first page."""
    found = [_training_notice(evidence)]
    used = [leak for leak in evidence.leaks if {*leak} <= {*evidence.model.attributes}]
    if used:
        words = text(
            "The rules use ", _some([_leak(leak) for leak in used]), ", which ",
            "each " * (len(used) > 1), "almost gives the answer away. If it is known only after ",
            "the outcome, the rules will fail in real use.",
        )  # fmt: skip
        found.insert(0, Notice("This may be too good to be true.", words))
    return found


def _training_notice(evidence: Evidence) -> Notice:
    relation, rows = evidence.training.relation, f"{evidence.training.rows or 0:,}"
    if relation == "same":
        return Notice(
            "These are the rows that the rules were learnt from.",
            "Rules usually do worse on new cases. Test them on other rows before you rely on them.",
        )
    if relation == "different":
        return Notice(
            "This is not the table that the rules were learnt from.",
            text(
                f"That one had {rows} rows. This is a fair test only if no ",
                name(unit) if (unit := evidence.scores.tally.unit) else "case",
                " is in both tables, which the report cannot tell.",
            ),
            warns=False,
        )
    reason = {
        "may hold": f"This table may contain the {rows} training rows.",
        "alike": f"This table is so like the {rows} training rows that it probably shares many.",
        "unknown": "The rules keep too little record of where they came from.",
    }[relation]
    return Notice(
        "We cannot tell whether the rules were learnt from these rows.",
        f"{reason} If they were, expect worse results on new cases.",
    )


def _some(items: Sequence[Text]) -> Text:
    more = [f"{len(items) - _MOST_NAMED:,} more"] * (len(items) > _MOST_NAMED)
    return series([*items[:_MOST_NAMED], *more])


def _names(columns: Sequence[str]) -> Text:
    return _some([name(column) for column in columns])


def _leak(columns: Sequence[str]) -> Text:
    return series(map(name, columns), " together with ")


def cautions(evidence: Evidence) -> Section:
    found = [text(strong(title), " ", words) for title, words in _cautions(evidence)]

    return Section(
        "What to watch for",
        [Exhibit(points=found, lead="" if found else "Nothing beyond what is said above.")],
    )


def _cautions(evidence: Evidence) -> Iterator[tuple[str, Text]]:
    scores, model, provenance = evidence.scores, evidence.model, evidence.model.provenance
    for leak in evidence.leaks[:_MOST_NAMED]:
        use = "The rules use it. Check that it is known when the decision is made."
        if not {*leak} <= {*model.attributes}:
            use = "The rules do not use it."
        words = text(_leak(leak), " almost gives the answer away (target leakage). ", use)
        yield "Possible leak.", words
    taken = scores.tally.tables.get("decided", scores.tally.tables["matched"])
    rules = enumerate(rules_of(model))
    if small := [r.id for n, r in rules if taken.where(rule=n).total("rows") < FEWEST_TO_JUDGE]:
        take = "takes" if len(small) == 1 else "each take"
        words = text(f" {take} fewer than {FEWEST_TO_JUDGE} of these rows, too few to judge by.")
        yield "Small rules.", text(_some([rule_id(each) for each in small]), words)
    if isinstance(model, RuleSet) and not scores.weighted:
        yield from _weaker_rules(evidence, model)
    for missed in scores.missed_floors:
        yield "A floor is missed.", text(missed)
    label = scores.positive_class
    if label is not None and 0 < evidence.rows_of(label) < FEWEST_TO_JUDGE:
        words = text(f"Fewer than {FEWEST_TO_JUDGE} of these rows have ", evidence.outcome(label))
        yield "Few cases to find.", text(words, ", so all the figures are rough.")
    if evidence.drifted:
        words = text("These rows differ from the training rows in ", _names(evidence.drifted))
        yield "Different cases.", text(words, ". The rules may need to be learnt again.")
    gaps = [(column, rows / scores.rows) for column, rows in evidence.counts.gaps.most_common()]
    if many := [text(name(c), f" ({percent(share)})") for c, share in gaps if share >= _MANY_GAPS]:
        words = text("Many cells are empty in ", _some(many))
        yield "Gaps.", text(words, ". An empty cell passes no test of its value.")
    if provenance.get("no_finding"):
        yield "Nothing found.", text("The search found no rule that did better than chance.")
    if provenance.get("untested"):
        words = text("The floor on recall kept some rules that chance could explain.")
        yield "Weak rules.", words
    if provenance.get("cut_short"):
        yield "Search cut short.", text("It ran out of time, so better rules may exist.")
    if scores.unlabelled:
        words = text(f"The figures leave out {counted(scores.unlabelled, 'row')} with no ")
        yield "Unknown outcomes.", text(words, name(scores.target), ".")
    options = provenance.get("options")
    if isinstance(options, Mapping) and options.get("weight") and not scores.weighted:
        words = text("The rules were learnt with the weights in ", name(str(options["weight"])))
        yield "No weights.", text(words, ", but here every row counts the same.")
    derived = (a for a in map(evidence.scheme.find, model.attributes) if a and a.derive)
    if made := [text(name(a.name), " is ", value(a.derive or "")) for a in derived]:
        yield "Derived columns.", text(_some(made), ".")
    if isinstance(ignored := provenance.get("ignored"), list) and ignored:
        words = text("The rules were learnt without ", _names([str(each) for each in ignored]), ".")
        yield "Ignored columns.", words


def _weaker_rules(evidence: Evidence, rules: RuleSet) -> Iterator[tuple[str, Text]]:
    """Those whose share of right answers in training lies above its range here."""
    weaker = []
    for number, rule in enumerate(rules.rules):
        here = decided_share(evidence, number, rule.label)
        if rule.decided and rule.decided.covered and here.rows >= FEWEST_TO_JUDGE:
            before = rule.decided.correct / rule.decided.covered
            if here.high is not None and before > max(here.high, (here.rate or 0) + _NOTABLE_FALL):
                words = (
                    f" is right for {percent(here.rate)} of its cases, against {percent(before)}"
                )
                weaker.append(text(rule_id(rule.id), words))
    if weaker:
        yield "Worse than in training.", text(_some(weaker), ".")


def origin(evidence: Evidence) -> Section:
    rows, command = evidence.training.rows, fit_command(evidence.as_read)
    lead = "The rules keep no record of how they were made. They may have been written by hand."
    if command:
        lead = (
            f"This command learnt the rules from {f'{rows:,}' if rows else 'the training'} rows. "
            "DATA stands for that table. Any scheme, and any options for reading it, are left out."
        )
    note = (
        "Rules describe what goes together in the data. They do not show what causes what. "
        "This report holds no rows of the table, and no figures for a rule or a group of fewer "
        f"than {FEWEST_TO_SHOW} rows."
    )
    return Section(
        "How the rules were made", [Exhibit(lead=lead, command=command or "", note=note)]
    )


def fit_command(model: AnyModel) -> str | None:
    """None for a typed model. A model records no path, so files stand as DATA and RULES.

    It has no `--scheme`, nor the options for reading the file.
    """
    provenance = model.provenance
    if not isinstance(provenance.get("options"), Mapping) or model.target is None:
        return None
    kind = "auto" if "choice" in provenance else model.kind
    options = {"target": model.target, "model": kind if kind != "list" else None}
    algorithm, strategy = (provenance.get(key, "auto") for key in ("algorithm", "strategy"))
    options["algorithm"] = None if algorithm == "auto" else algorithm
    options["strategy"] = None if strategy == algorithm else strategy
    options |= provenance["options"]
    if provenance.get("kept"):
        options["refit" if options.get("refit") else "keep"] = "RULES"
    if algorithm == "srg5" and "groups" not in options:
        options["from_rules"] = "RULES"
    return shlex.join(
        ["srg", "fit", "DATA", *(w for item in options.items() for w in _words(*item))]
    )


def _words(option: str, value: Any) -> Iterator[str]:
    if option == "negation":
        yield "--no-negation"
        return
    if isinstance(value, bool):
        yield from [flag_of(option)] * value
        return
    if option == "base":
        value = "@".join(f"{number:g}" for number in value)
    if isinstance(value, Mapping):
        value = [f"{name}={each}" for name, each in value.items()]
    for each in value if isinstance(value, list) else [value] * (value is not None):
        yield from (flag_of(option), str(each))
