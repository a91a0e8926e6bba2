"""The top of the first page: the question, three figures, and the verdict beside guessing."""

import numpy as np

from srgtool.evaluation.scores.probabilities import Gain
from srgtool.evaluation.scores.ratios import wilson_interval
from srgtool.evaluation.scores.subgroups import FEWEST_TO_SHOW
from srgtool.report.counts.evidence import (
    FEW_FOUND,
    TOP,
    ClassShare,
    Evidence,
    is_for_ranking,
    top_tenth,
)
from srgtool.report.document import Figure, Opening, Text, name, strong, text
from srgtool.report.figures import FEW, amount, count, percent, times


def opening(evidence: Evidence) -> Opening:
    if evidence.scores.quantity is not None:
        return _of_quantity(evidence)
    label = evidence.scores.positive_class
    return _of_classes(evidence) if label is None else _of_one_class(evidence, label)


def _of_one_class(evidence: Evidence, label: str) -> Opening:
    outcome, base = evidence.outcome(label), evidence.share(label)
    flagged, top = evidence.share(label, evidence.given(label)), top_tenth(evidence.scores)
    question = text("Which cases have ", outcome, "?")
    figures = [Figure(percent(base.rate), text("of all cases have ", outcome, ": the base rate"))]
    if not base.rate or base.rate == 1:
        cases = "None of these cases has " if not base.rate else "All these cases have "
        verdict = text(strong("These cases cannot test the rules."), " ", cases, outcome, ".")
        return Opening(question, figures, [verdict])

    few = f"flag {FEW} cases, which is too few to judge" if flagged.rows else "flag no case"
    if top and is_for_ranking(evidence.scores):
        figures += [
            Figure(percent(top.precision), text("of the tenth that ranks highest have ", outcome)),
            Figure(percent(top.caught), text("of the cases with ", outcome, " are in that tenth")),
        ]
        if flagged.rows and not flagged.is_hidden:
            few = f"flag only {count(flagged.cases)} cases, of which {count(flagged.hits)} have it"
        use = text(
            "Use the rules to choose which cases to look at first. Few cases are likely enough ",
            "to have ", outcome, f", so as a yes-or-no test the rules {few}.",
        )  # fmt: skip
        if not _ranks_well(top, base):
            use = text(f"As a yes-or-no test, the rules {few}.")
        return Opening(question, figures, [_of_ranking(outcome, base, top), use])

    verdict = text(strong(f"The rules {few}."))
    if flagged.rows and not flagged.is_hidden:
        found = percent(flagged.hits / base.hits)
        figures += [
            Figure(percent(flagged.rate), text("of the cases that the rules flag have ", outcome)),
            Figure(found, text("of the cases with ", outcome, " are flagged")),
        ]
        verdict = _of_flags(outcome, base, flagged)
    return Opening(question, figures, [verdict, _beside_one_answer(evidence, label)])


def _ranks_well(top: Gain, base: ClassShare) -> bool:
    interval = wilson_interval(top.precision, TOP * base.effective_rows)
    return interval is not None and interval[0] > (base.rate or 0)


def _of_ranking(outcome: Text, base: ClassShare, top: Gain) -> Text:
    lead = "The rules rank the cases no better than luck could."
    if _ranks_well(top, base):
        lift = times(top.lift).removesuffix("×")
        lead = f"The top of the rules' ranking is {lift} times as good as picking at random."
    return text(
        strong(lead), f" The {count(TOP * base.cases)} cases that rank highest hold about ",
        f"{count(round(top.caught * base.hits))} of the {count(base.hits)} with ", outcome,
        f". As many picked at random would hold about {count(round(TOP * base.hits))}.",
    )  # fmt: skip


def _of_flags(outcome: Text, base: ClassShare, flagged: ClassShare) -> Text:
    assert flagged.rate is not None and flagged.low is not None and base.rate
    missed = base.hits - flagged.hits
    lead = "The rules do no better than picking cases at random."
    if flagged.low > base.rate:
        lift = times(flagged.rate / base.rate).removesuffix("×")
        lead = f"The rules do {lift} times as well as picking cases at random."
        if flagged.hits < FEW_FOUND * base.hits:
            lead = (
                f"{lead[:-1]}, but find only {percent(flagged.hits / base.hits)} of those sought."
            )
        if lift == "1.0":
            lead = "The rules do only a little better than picking cases at random."
    elif (flagged.high or 1) < base.rate:
        lead = "The rules do worse than guessing: picking cases at random would find more."
    elif flagged.rate > base.rate:
        lead = "The rules do better than picking at random, but by no more than luck could explain."
    return text(
        strong(lead),
        f" They flag {count(flagged.cases)} of the {count(base.cases)} cases as likely to have ",
        outcome,
        f". Of those, {count(flagged.hits)} do and {count(flagged.cases - flagged.hits)} do not.",
        f" They miss {count(missed) if missed > 0 else 'none'} of the {count(base.hits)} ",
        "that have it.",
    )


def _commonest(evidence: Evidence) -> str:
    return max(evidence.scores.classes.values(), key=lambda score: score.cases).label


def _beside_one_answer(evidence: Evidence, label: str) -> Text:
    scores, commonest = evidence.scores, _commonest(evidence)
    if evidence.only_flags:
        guess = "all" if (scores.base_rate or 0) > 0.5 else "none"
        return text(
            f"Overall, {percent(evidence.right.rate, True)} of the cases are rightly flagged or ",
            f"rightly left alone. Flagging {guess} would be right for ",
            f"{percent(evidence.right_by_guessing, True)}.",
        )
    if scores.unclassified:
        return text(_unanswered(evidence).strip())
    useless = text(", and would never find a case with ", evidence.outcome(label))
    return text(
        f"Overall, the answer is right for {percent(scores.accuracy, True)} of the cases. ",
        "Always answering ", evidence.answer(commonest),
        f" would be right for {percent(scores.confusion.baseline, True)}",
        useless if commonest != label else "", ".",
    )  # fmt: skip


def _unanswered(evidence: Evidence) -> str:
    share = evidence.scores.unclassified / evidence.scores.cases
    return f" The rules give no answer for {percent(share)} of the cases." if share else ""


def _of_classes(evidence: Evidence) -> Opening:
    scores, right, commonest = evidence.scores, evidence.right, _commonest(evidence)
    guess = scores.confusion.baseline
    lead = "The rules do no better than always giving the commonest answer."
    if scores.against_guessing == "worse":
        lead = "The rules do worse than guessing the commonest answer every time."
    elif right.low is not None and right.low > guess:
        lead = "The rules do clearly better than guessing."
    elif scores.accuracy > guess:
        lead = "The rules do better than guessing, but by no more than luck could explain."
    figures = [
        Figure(
            percent(guess),
            text("of all cases have the commonest answer: ", evidence.answer(commonest)),
        ),
        Figure(percent(scores.accuracy), "of the cases get the right answer from the rules"),
    ]
    judged = [s for s in scores.classes.values() if evidence.rows_of(s.label) >= FEWEST_TO_SHOW]
    if len(judged) > 1:
        worst = min(judged, key=lambda score: score.recall or 0)
        hardest = text("get the right answer where it is hardest: ", evidence.answer(worst.label))
        figures.append(Figure(percent(worst.recall), hardest))
    verdict = text(
        strong(lead), f" They are right for {count(right.hits)} of the {count(right.cases)} cases.",
        " Always answering ", evidence.answer(commonest),
        f" would be right for {count(scores.classes[commonest].cases)}.", _unanswered(evidence),
    )  # fmt: skip
    return Opening(text("Which ", name(scores.target), " does a case have?"), figures, [verdict])


def guessing_error(evidence: Evidence) -> float:
    """The mean distance of the quantity from its mean."""
    assert evidence.scores.quantity is not None
    table, mean = evidence.counts.tables["actual"], evidence.scores.quantity.mean
    return float(np.abs(table["actual"] - mean * table["weight"]).sum() / table.total("weight"))


def _of_quantity(evidence: Evidence) -> Opening:
    scores, target = evidence.scores.quantity, evidence.target
    assert scores is not None
    guess, spread = guessing_error(evidence), scores.baseline_rmse
    own, guessed = amount(scores.mae, spread), amount(guess, spread)
    figures = [
        Figure(amount(scores.mean, spread), text("is the average ", target, " of all cases")),
        Figure(own, "is how far off the rules are, on average"),
        Figure(guessed, "is how far off you would be if you always guessed the average"),
    ]
    lead = "The rules do no better than always guessing the average."
    if spread and scores.mae < 0.995 * guess:
        saved = percent(1 - scores.mae / guess)
        lead = f"The rules' errors are {saved} smaller than those of guessing"
        sure = evidence.scores.against_guessing == "better"
        lead += "." if sure else ", but luck or a few large errors could undo that."
    elif evidence.scores.against_guessing == "worse" and scores.mae > 1.005 * guess:
        more = scores.mae / guess - 1
        lead = f"The rules do worse than guessing: their errors are {more:.0%} larger."
    verdict = text(strong(lead), f" On average an estimate is {own} too high or too low.")
    verdict = text(verdict, " Single cases can be much further off." if scores.mae else "")
    if (scores.bias_low or 0) > 0 or (scores.bias_high or 0) < 0:
        side, bias = "high" if scores.bias > 0 else "low", amount(abs(scores.bias), spread)
        verdict = text(
            verdict,
            f" Taken together, the estimates run {side}, by {bias} a case.",
        )
    return Opening(text("What ", target, " should we expect of a case?"), figures, [verdict])
