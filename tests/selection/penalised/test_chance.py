import itertools
import random

import pytest

import srgtool
from benchmarks.noise import PATTERN, noise_table
from data.penguins import write_penguins
from srgtool.errors import InputError
from tests.learning_tables import ATTRIBUTES, cases_of, errors, learn, mixed_rows


def noise(rows, share, seed, planted=False, **columns):
    table = noise_table(rows, share, seed, planted).rename(columns={"y": "class"})
    return cases_of(table.assign(**columns).to_dict("records"), weight=next(iter(columns), None))


@pytest.mark.parametrize(
    ("share", "options"),
    [
        (0.5, {}),
        (0.15, {"class_weight": "balanced"}),
        (0.15, {"target_class": "yes", "min_precision": (0.3,)}),
    ],
)
def test_noise_seldom_gives_a_rule(share, options):
    found = [learn(noise(250, share, seed), **options) for seed in range(10)]
    assert sum(bool(rules.provenance.get("no_finding")) for rules in found) >= 9
    assert sum(bool(rules.rules) for rules in found) <= 1


def test_heavy_rows_are_no_more_evidence_than_light_ones():
    weights = [1000 if row % 10 == 0 else 1 for row in range(250)]
    assert sum(bool(learn(noise(250, 0.5, seed, w=weights)).rules) for seed in range(5)) <= 1


def test_a_price_turns_the_test_off():
    found = learn(noise(250, 0.5, 0), price=3)
    assert found.rules and "no_finding" not in found.provenance


@pytest.mark.parametrize("options", [{}, {"class_weight": "balanced"}])
def test_a_planted_pattern_comes_back_alone(options):
    found = [learn(noise(1200, 0.5, seed, planted=True), **options) for seed in range(5)]
    assert sum(set(rules.attributes) == PATTERN for rules in found) >= 4


def test_a_real_rule_that_never_wins_is_still_a_finding():
    # 30% against 2.5%: far beyond chance, and never the likelier class.
    rows = [
        {"a": "pq"[n >= 100], "class": "yes" if n < 30 or n >= 490 else "no"} for n in range(500)
    ]
    found = learn(cases_of(rows))
    assert not found.rules and "no_finding" not in found.provenance


def test_a_value_of_two_rows_is_not_listed():
    draw = random.Random(0)
    rows = [
        {"sex": sex, "ticket": f"t{n // 2}", "class": "yn"[draw.random() > chance]}
        for sex, chance in (("f", 0.75), ("m", 0.2))
        for n in draw.sample(range(900), 450)
    ]
    types = {name: {"type": "nominal"} for name in rows[0]}
    assert learn(cases_of(rows, types)).attributes == ("sex",)


def test_a_clean_table_keeps_its_small_exception():
    rows = [
        {"a": a, "b": b, "c": c, "class": "yes" if a in "pq" or (a, b) == ("r", "u") else "no"}
        for a, b, c in itertools.product("pqrstz", "uvwxy", "klmn")
    ]
    found = learn(cases := cases_of(rows))
    assert errors(found.rules, found.default, cases) == 0


@pytest.mark.parametrize("options", [{"class_weight": {"c1": 5}}, {"otherwise": "c1"}])
@pytest.mark.parametrize("seed", range(3))
def test_an_unusual_default_does_not_spoil_a_small_clean_table(options, seed):
    cases = cases_of(mixed_rows(seed, 150, classes=3, noise=0.02, gaps=0), ATTRIBUTES)
    found = learn(cases, **options)
    assert errors(found.rules, found.default, cases) <= 0.06 * cases.rows


@pytest.mark.parametrize("common", range(200, 208))
def test_balanced_rules_describe_the_rare_class_however_the_weights_round(common):
    counts = {("p", "yes"): 30, ("p", "no"): 20, ("q", "yes"): 7, ("q", "no"): common}
    rows = [{"a": a, "class": label} for (a, label), n in counts.items() for _ in range(n)]
    assert learn(cases_of(rows), class_weight="balanced").default == "no"


@pytest.mark.parametrize("name", ["train.csv", "penguins.csv"])
def test_a_clean_table_gets_plain_rules_and_none_that_mop_up_a_few_rows(name, tmp_path):
    write_penguins(tmp_path)
    found = srgtool.fit(tmp_path / name, target="species")
    assert len(found.rules) >= 2 and min(rule.decided.covered for rule in found.rules) >= 10


def test_a_toy_table_gets_its_exact_rules_with_a_warning(caplog):
    cases = cases_of([{"x": n / 2, "class": "ab"[n > 2]} for n in range(6)])
    found = learn(cases)
    assert errors(found.rules, found.default, cases) == 0
    assert "6 rows are too few" in caplog.text


def test_class_weights_do_not_bend_the_floor_on_a_set():
    # Where a = p, half the rows are t. Balanced weights would make that about 90%.
    counts = {("p", "t"): 12, ("p", "big"): 12, ("q", "big"): 120, ("q", "small"): 8}
    rows = [{"a": a, "class": label} for (a, label), n in counts.items() for _ in range(n)]
    with pytest.raises(InputError, match=r"best precision found is 50\.0%"):
        learn(cases_of(rows), target_class="t", min_precision=(0.6,), class_weight="balanced")
