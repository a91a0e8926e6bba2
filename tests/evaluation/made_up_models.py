"""A made-up ward, and typed models of it whose answers can be worked out without srg."""

import numpy as np
import pandas as pd

import srgtool
from srgtool.rules.binding.bind import bind
from srgtool.rules.training_counts import with_counts

RISK = srgtool.parse_rules("""TARGET outcome
RISK ill
R1: IF ward = b ADD 3
R2: IF age > 60 ADD 4
R3: IF smoker = no ADD -5
SCALE -0.5 + 0.25 a point
""")
CLASSES = srgtool.parse_rules("""TARGET outcome
R1: IF age > 60 ADD {ill: 3, unsure: 1}
R2: IF smoker = no ADD {well: 2}
R3: IF ward = b ADD {ill: 1, unsure: 2}
SCALE {ill: 0, unsure: -0.4, well: 0.2} + 0.5 a point
""")
COST = srgtool.parse_rules("""TARGET cost
R1: ADD 2 PER age (held from 18 to 80, missing as 40)
R2: IF smoker = yes ADD 100
SCALE 500 + 1 a point
""")
TYPED_LIST = srgtool.parse_rules(
    "TARGET outcome\nIF age > 60 AND smoker = yes THEN ill\nIF ward = b THEN unsure\nELSE well"
)


def ward(rows=300, seed=0):
    dice = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "age": dice.integers(18, 90, rows),
            "ward": dice.choice(list("abc"), rows),
            "smoker": dice.choice(["yes", "no"], rows),
            "w": dice.uniform(0.1, 3, rows),
        }
    )
    drawn = (class_shares(frame).cumsum(axis=1) < dice.random((rows, 1))).sum(axis=1)
    outcome = np.array(["ill", "unsure", "well"])[drawn]
    return frame.assign(outcome=outcome, cost=cost(frame) + dice.normal(5, 30, rows))


def risk(frame):
    total = 3 * (frame.ward == "b") + 4 * (frame.age > 60) - 5 * (frame.smoker == "no")
    return 1 / (1 + np.exp(0.5 - 0.25 * total.to_numpy()))


def class_shares(frame):
    matches = np.column_stack([frame.age > 60, frame.smoker == "no", frame.ward == "b"])
    scores = [0, -0.4, 0.2] + 0.5 * (matches @ np.array([[3, 1, 0], [0, 0, 2], [1, 2, 0]]))
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def cost(frame):
    return (500.0 + 2 * frame.age.clip(18, 80) + 100 * (frame.smoker == "yes")).to_numpy()


def counted_list(frame):
    return with_counts(*bind(TYPED_LIST, srgtool.read_table(frame)))


def list_shares(frame):
    """Laplace's estimates in the three parts that the list cuts the frame into."""
    parts = np.select([(frame.age > 60) & (frame.smoker == "yes"), frame.ward == "b"], [0, 1], 2)
    counts = pd.crosstab(parts, frame.outcome).to_numpy() + 1
    return (counts / counts.sum(axis=1, keepdims=True))[parts]
