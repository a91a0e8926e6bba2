import random

from srgtool.scheme.measurement import Measurement
from srgtool.scheme.model import Attribute, Scheme
from tests.plot.samples import plot_of

TEXT = Scheme((Attribute("note", Measurement.TEXT),))


def notes():
    """Those who write `money back` leave. The other words, and the names, tell nothing."""
    chance = random.Random(1)
    left = chance.choices(["yes", "no"], k=200)
    words = ["the", "order", "came", "on", "time", "box"]
    texts = [f"{' '.join(chance.sample(words, 3))} name{row}" for row in range(200)]
    told = [text + " money back" * (gone == "yes") for text, gone in zip(texts, left, strict=True)]
    return {"note": told, "left": left}


def test_a_text_is_drawn_by_the_words_of_the_rules_and_those_that_tell():
    cuts = plot_of(notes(), TEXT, ["TARGET left\nIF note lacks box THEN no"]).subject.cuts
    assert list(cuts) in (["note: box", f"note: {word}", "left"] for word in ("money", "back"))
