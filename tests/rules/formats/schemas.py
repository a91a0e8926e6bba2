"""The JSON Schemas of models, which refer to one another."""

import json
from importlib.resources import files

from jsonschema import Draft202012Validator
from referencing import Registry, Resource


def _schema(name):
    return json.loads(files("srgtool.rules.formats").joinpath(f"{name}.schema.json").read_text())


def validator(name):
    Draft202012Validator.check_schema(_schema(name))
    rules = Resource.from_contents(_schema("rules"))
    return Draft202012Validator(
        _schema(name), registry=Registry().with_resource("rules.schema.json", rules)
    )
