"""Random small tables, and every rule over them by plain enumeration of sets of rows."""

from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
from hypothesis import strategies as st

from srgtool.rules.masks import matches
from srgtool.scheme.cases import Cases, Categories, Numbers
from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme, Value

KINDS = ("nominal", "ordinal", "ratio", "cyclical")


def cases_of(kinds, rows, weights=None):
    """Each row has a small number or None for each kind, then its class's number."""
    columns = {}
    for position, kind in enumerate([*kinds, "nominal"]):
        name = "class" if position == len(kinds) else "abcdefghijklmnopqrstuvwxyz"[position]
        cells = [row[position] for row in rows]
        if kind in ("nominal", "ordinal"):
            levels = tuple(map(str, range(max(cell or 0 for cell in cells) + 1)))
            attribute = Attribute(name, Measurement(kind), tuple(Value(v, v, v) for v in levels))
            codes = np.array([-1 if cell is None else cell for cell in cells], dtype=np.int32)
            columns[name] = Categories(attribute, levels, codes)
        else:
            attribute = Attribute(
                name, Measurement(kind), period=24 if kind == "cyclical" else None
            )
            columns[name] = Numbers(attribute, np.array(cells, dtype=float))
    scheme = Scheme(tuple(column.attribute for column in columns.values()), "class")
    return Cases(scheme, columns, len(rows), weights=weights)


@st.composite
def tables(draw, most_attributes=4):
    """Seeded noise makes fuller tables than drawing each cell does."""
    kinds = draw(st.lists(st.sampled_from(KINDS), min_size=2, max_size=most_attributes))
    chance = np.random.default_rng(draw(st.integers(0, 10**6)))
    count, classes = draw(st.sampled_from([6, 15, 40, 150])), draw(st.integers(2, 3))
    cells = chance.integers(0, chance.integers(2, 5, len(kinds)), (count, len(kinds)))
    noise = chance.random(count) < draw(st.sampled_from([0, 0.1, 0.5]))
    labels = (cells[:, 0] * cells[:, -1] + cells[:, 1] // 2 + noise) % classes
    labels[:2] = 0, 1
    gaps = chance.random(cells.shape) < chance.choice([0, 0, 0.15], len(kinds))
    rows = np.column_stack([np.where(gaps, None, cells), labels]).tolist()
    return kinds, rows


def attribute_tests(kind, cells):
    """For each set of rows that one test can match, the fewest clauses that it takes."""
    seen = sorted({cell for cell in cells if cell is not None})
    options = [({None}, 1), (set(seen), 1)]
    if kind in ("nominal", "ordinal"):
        options += [(values, 1) for v in seen for values in ({v}, set(seen) - {v})]
    if kind in ("ordinal", "ratio"):
        options += [(set(part), 1) for k in range(len(seen)) for part in (seen[:k], seen[k:])]
        options += [(set(seen[i:j]), 2) for i, j in combinations(range(len(seen) + 1), 2)]
    if kind == "cyclical":
        options += [({v}, 1) for v in seen]
        for i, j in permutations(range(len(seen)), 2):
            options.append((set(seen[i : j + 1] if i < j else seen[i:] + seen[: j + 1]), 2))
    found = {}
    for values, clauses in options:
        rows = frozenset(n for n, cell in enumerate(cells) if cell in values)
        if 0 < len(rows) < len(cells):
            found[rows] = min(clauses, found.get(rows, clauses))
    return found


def merged_lists(kind, cells, own, precision):
    seen = {cell for cell in cells if cell is not None}
    rows = {v: {n for n, cell in enumerate(cells) if cell == v} for v in seen}
    for floor in (1, precision) if kind in ("nominal", "ordinal") else ():
        good = [v for v in seen if rows[v] & own and len(rows[v] & own) >= floor * len(rows[v])]
        if 1 < len(good) < len(seen):
            yield frozenset().union(*map(rows.get, good)), min(len(good), len(seen) - len(good))


def every_rule(kinds, rows, subset, label, precision, coverage, max_clauses=None, lists=True):
    """(rows, clauses) of each rule that tests just these attributes and meets the floors."""
    precision, coverage = Fraction(str(precision)), Fraction(str(coverage))
    own = {n for n, row in enumerate(rows) if row[-1] == label}
    columns = [(kinds[a], [row[a] for row in rows]) for a in subset]
    rules = {
        (frozenset.intersection(*(matched for matched, _ in tests)), sum(n for _, n in tests))
        for tests in product(*(attribute_tests(*column).items() for column in columns))
    }
    if lists and len(subset) == 1:
        rules.update(merged_lists(*columns[0], own, precision))
    return {
        (matched, clauses)
        for matched, clauses in rules
        if matched & own
        and len(matched & own) >= precision * len(matched)
        and len(matched) >= coverage * len(own)
        and clauses <= (max_clauses or clauses)
    }


def subsets(group):
    return [s for size in range(1, len(group) + 1) for s in combinations(group, size)]


def undominated(rules, rows, label):
    own = {n for n, row in enumerate(rows) if row[-1] == label}
    kept = []
    for matched, clauses in sorted(rules, key=lambda r: (len(r[0] - own) - len(r[0] & own), r[1])):
        right, wrong = matched & own, matched - own
        if not any(right <= m and m - own <= wrong and n <= clauses for m, n in kept):
            kept.append((matched, clauses))
    return set(kept)


def matched_rows(rule, cases):
    return frozenset(np.flatnonzero(matches(rule.when, cases)).tolist())
