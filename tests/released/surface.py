"""What a release offers, as plain values. Run with that release on the path, this file prints its pins."""

import ast
import dataclasses
import inspect
import io
import json
from contextlib import redirect_stdout, suppress
from pathlib import Path

from typer.main import get_command

import bayesdiode as bd
from bayesdiode.batch.result import BatchResult
from bayesdiode.batch.settings import BatchOptions
from bayesdiode.cli.app import app, main

SAMPLES = Path(__file__).parent / "samples"
_DIE = str(SAMPLES / "die_x0_y0.csv")
JSON_COMMANDS = {
    "fit": [_DIE, "--model", "single"],
    "extract": [_DIE],
    "read": [_DIE],
    "simulate": ["single", "Is=1e-12", "n=1.3"],
    "models": [],
}


def arguments(function):
    """Those that can be given by place, in order; the keywords; and those that must be given."""
    found = [x for x in inspect.signature(function).parameters.values() if x.name != "self"]
    named = [x for x in found if x.kind not in (x.VAR_POSITIONAL, x.VAR_KEYWORD)]
    return {
        "places": [x.name for x in named if x.kind is not x.KEYWORD_ONLY],
        "keywords": [x.name for x in named if x.kind is x.KEYWORD_ONLY],
        "required": [x.name for x in named if x.default is x.empty],
    }


def classes():
    result = bd.load(SAMPLES / "fit")
    held = (result.best, result.verdict, result.parameters["n"], result.curves[0], result.predict())
    names = ("Result.best", "Result.verdict", "Result.parameters[]", "Result.curves[]", "Result.predict()")
    public = {name: getattr(bd, name) for name in ("Result", "Curve", "Extraction", "Extractions", "CircuitModel")}
    return public | dict(zip(names, map(type, held), strict=True)) | {"fit_batch()": BatchResult}


def attributes(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("bayesdiode")]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*fields, *(name for base in own for name in vars(base))} if name[0] != "_")


def signatures():
    found = {name: getattr(bd, name) for name in bd.__all__ if name not in ("InputError", "Extractions")}
    for title, kind in classes().items():
        methods = {name: getattr(kind, name, None) for name in attributes(kind)}
        found |= {f"{title}.{name}": method for name, method in methods.items() if inspect.isroutine(method)}
    return {name: arguments(function) for name, function in found.items() if callable(function)}


def flags():
    root = get_command(app)
    commands = {"bayesdiode": root, **root.commands}
    return {name: sorted(flag for x in command.params for flag in x.opts) for name, command in commands.items()}


def keys(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in (f"{path}/{key}", *keys(item, f"{path}/{key}"))}
    return {found for item in value for found in keys(item, path)} if isinstance(value, list) else set()


def json_keys(command):
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main([command, *JSON_COMMANDS[command], "--json"])
    return sorted(keys(json.loads(printed.getvalue())))


def options():
    return sorted(BatchOptions.__annotations__)


def _defined(path):
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield from (x.id for x in ast.walk(target) if isinstance(x, ast.Name))


def _pins():
    root = Path(bd.__file__).parents[1]
    modules = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): [
            name for name in _defined(path) if name[0] != "_"
        ]
        for path in sorted(root.glob("bayesdiode/**/*.py"))
        if path.name != "__main__.py"
    }
    manual = [line for page in root.glob("docs/*.md") for line in page.read_text("utf-8").splitlines()]
    return {
        "names": {"bayesdiode": sorted(bd.__all__), "options": options()},
        "signatures": signatures(),
        "attributes": {title: attributes(kind) for title, kind in classes().items()},
        "flags": flags(),
        "json": {command: json_keys(command) for command in JSON_COMMANDS},
        "manual": {"imports": sorted({line for line in manual if line.startswith("from bayesdiode")})},
        "modules": modules,
    }


if __name__ == "__main__":
    groups = (
        f' "{title}": {{\n' + ",\n".join(f'  "{key}": {json.dumps(x)}' for key, x in group.items()) + "\n }"
        for title, group in _pins().items()
    )
    print("{\n" + ",\n".join(groups) + "\n}")
