"""What scripts and programs can rely on. Run under a release, it prints the record of that release.

python tests/released/interface.py FOLDER > tests/released/VERSION/interface.json
"""

import dataclasses
import inspect
import json
import os
import sys
import tempfile
import typing
from pathlib import Path

import click

import srgtool
from srgtool.api.learning_task import FitKeywords
from srgtool.cli.main import run, srg

REPORTS = {
    "fit": "fit {table} --target outcome",
    "mine": "mine {table} --target outcome",
    "eval": "eval {rules} {table} --format json",
    "eval --cases": "eval {rules} {table} --cases --format json",
    "cv": "cv {table} --target outcome --folds 2 --format json",
    "cv --frontier": "cv {table} --target outcome --folds 2 --frontier --format json",
    "optimal": "fit {table} --target outcome --strategy optimal",
    "chains": "chains --data {table} --target outcome --format json",
    "plot": "plot {table} --target outcome --format json",
    "predict": "predict {rules} {table}",
    **{
        f"eval {section}": f"eval {{rules}} {{table}} --format csv --section {section}"
        for section in ("summary", "classes", "confusion", "rules", "overlap", "votes")
    },
    **{
        f"cv {section}": f"cv {{table}} --target outcome --folds 2 --format csv --section {section}"
        for section in ("summary", "folds", "rules")
    },
}
# For the releases that wrote scorecards.
CARD_REPORTS = {
    "fit card": "fit {table} --target outcome --class ill --model points",
    "eval card": "eval {card} {table} --by ward --format json",
    "eval quantity": "eval {quantity} {table} --format json",
    "cv card": "cv {table} --target outcome --class ill --model points --folds 2 --format json",
    "cv quantity": "cv {table} --target age --folds 2 --format json",
    "predict card": "predict {card} {table}",
    "predict quantity": "predict {quantity} {table}",
    "check": "check {card} {table} --format json",
    "diff": "diff {rules} {card} {table} --format json",
    **{
        f"eval card {section}": f"eval {{card}} {{table}} --format csv --section {section}"
        for section in ("summary", "gains", "calibration", "rules", "importance")
    },
    "eval quantity summary": "eval {quantity} {table} --format csv --section summary",
}
# Their keys are the table's own names, or depend on which rules were learnt.
_DATA = ("when", "attributes", "confusion", "cells")
_ESTIMATORS = ("SRGClassifier", "SRGRegressor")
_BUILT_BY_USERS = ("Rule", "RuleSet", "PointRule", "Scorecard", "Scheme")
# The options' dataclass checks these, so click does not know their choices.
_CHECKED_LATER = {
    f"--{name}": typing.get_args(typing.get_args(kind)[0])
    for name, kind in FitKeywords.__annotations__.items()
    if name in ("algorithm", "strategy", "prune", "model")
}


def commands():
    context = click.Context(srg)
    for name in srg.list_commands(context):
        for parameter in srg.get_command(context, name).params:
            flags = parameter.opts if isinstance(parameter, click.Option) else ["ARGUMENT"]
            for flag in flags:
                yield f"srg {name} {flag}"
                for choice in getattr(parameter.type, "choices", _CHECKED_LATER.get(flag, ())):
                    yield f"srg {name} {flag} {choice}"


def python_names():
    for name in (*srgtool.__all__, *_ESTIMATORS):
        thing = getattr(srgtool, name)
        yield f"srgtool.{name}"
        if inspect.isfunction(thing) or name in (*_BUILT_BY_USERS, *_ESTIMATORS):
            yield from _arguments(name, thing)
        if inspect.isclass(thing) and name not in _ESTIMATORS:
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            for member in (*dir(thing), *(field.name for field in fields)):
                if not member.startswith("_"):
                    yield f"srgtool.{name}.{member}"


def _arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for keywords in typing.get_args(parameter.annotation):
                yield from (f"srgtool.{name}({key}=)" for key in keywords.__annotations__)
            continue
        yield f"srgtool.{name}({parameter.name}=)"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"srgtool.{name}({place}: {parameter.name})"


def report_keys(folder):
    files = {name: folder / f"{name}.json" for name in ("rules", "card", "quantity")}
    files["table"] = folder / "visits.csv"
    reports = REPORTS | CARD_REPORTS if files["card"].exists() else REPORTS
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "report")
        for name, line in reports.items():
            arguments = [word.format(**files) for word in line.split()]
            assert run([*arguments, "--quiet", "-o", os.fspath(output)]) == 0, line
            text = output.read_text()
            if text[0] in "{[":
                yield from _keys(json.loads(text), name)
            else:
                header = text.partition("\n")[0].split(",")
                yield from (f"{name}: column {n} is {key}" for n, key in enumerate(header, 1))


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in _DATA:
                yield from _keys(item, f"{path}.{key}")


def interface(folder):
    return sorted({*commands(), *python_names(), *report_keys(folder)})


if __name__ == "__main__":
    print(json.dumps(interface(Path(sys.argv[1])), indent=0))
