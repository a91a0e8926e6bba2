"""Moved to `srgtool.api.show`."""

from importlib import import_module

_moved = import_module("srgtool.api.show")
FORMS, show = _moved.FORMS, _moved.show
