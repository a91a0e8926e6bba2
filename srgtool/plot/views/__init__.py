"""The views that are laid out in Python alone. The page is given their marks, and only paints.

A new view is a function here from a subject and options to a `Scene`, and its name in `VIEWS`.
"""

from srgtool.plot.views.paired import paired_scene
from srgtool.plot.views.score import score_scene

SCENES = {"paired": paired_scene, "score": score_scene}
