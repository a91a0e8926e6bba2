import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from srgtool.plot.layout.marks import Box
from srgtool.plot.views.paired import paired_scene
from srgtool.plot.views.trails import Trail
from tests.plot.samples import plot_of


def scene_of(columns, rules=(), **options):
    plot = plot_of(columns, rules=rules, view="paired", **options)
    return paired_scene(plot.arranged, plot.options)


def pairs(scene):
    return [{name for name, _, _ in plane["sides"]} for plane in scene.planes]


def test_two_attributes_that_tell_only_together_share_the_first_plane():
    chance = random.Random(1)
    columns = {name: chance.choices("uv", k=300) for name in "abcdefg"}
    columns["class"] = ["pq"[b == f] for b, f in zip(columns["b"], columns["f"], strict=True)]
    assert pairs(scene_of(columns))[0] == {"b", "f"}
    assert pairs(scene_of(columns, attributes="g,a,c")) == [{"g", "a"}, {"a", "c"}]


def test_numbers_lie_to_scale_and_names_at_equal_steps():
    columns = {"x": ["0.5", "1.5", "4.5"], "y": ["0.5", "2.5", "4.5"], "n": list("aab")}
    columns |= {"m": list("cde"), "class": list("ppq")}
    numbers, names = scene_of(columns, attributes="x,y,n,m").stations
    assert np.diff(numbers.xs).tolist() == [70, 210] and np.diff(numbers.ys).tolist() == [-140] * 2
    assert np.ptp(np.diff(sorted(names.ys))) < 1e-9


def test_a_rule_is_a_rectangle_round_just_its_cases():
    chance = random.Random(2)
    xs, ys = ([chance.randint(0, 40) + 0.5 for _ in range(200)] for _ in range(2))
    columns = {"x": list(map(str, xs)), "y": list(map(str, ys)), "class": list("pq") * 100}
    scene = scene_of(columns, ["IF x > 10 AND x < 30 AND y > 25 THEN p"], attributes="x,y")
    [box] = [m for m in scene.parts[-1].marks if isinstance(m, Box) and m.outline]
    [at] = scene.stations
    inside = (box.x < at.xs) & (at.xs < box.x + box.width) & (at.ys < box.y + box.height)
    assert inside.tolist() == [10 < x < 30 and y > 25 for x, y in zip(xs, ys, strict=True)]


NUMBERS = st.sampled_from(["", "0", "1.5", "-2", "1e300", "inf", "7"])
ROWS = st.tuples(NUMBERS, NUMBERS, st.sampled_from(["a", "b", ""]), st.sampled_from(["p", "q", ""]))


@given(st.lists(ROWS, max_size=20))
def test_every_case_has_a_mark_and_a_point_inside_each_plane(rows):
    rows = [*rows, ("0.5", "0.5", "a", "p"), ("0.5", "2.5", "b", "q")] * 2
    columns = dict(zip(("x", "y", "z", "class"), map(list, zip(*rows, strict=True)), strict=True))
    scene = scene_of(columns, attributes="x,y,z")
    for trail in (part for part in scene.parts if isinstance(part, Trail)):
        cases = zip(trail.bundles.tolist(), scene.classes.codes.tolist(), strict=True)
        assert set(cases) == set(trail.owners)
    for plane, at in zip(scene.planes, scene.stations, strict=True):
        x, y, side = plane["box"]
        assert ((x <= at.xs) & (at.xs <= x + side) & (y <= at.ys) & (at.ys <= y + side)).all()
