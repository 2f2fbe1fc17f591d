"""The public surface as sets of one-line facts, so that two releases can be compared.

A later release must still offer every fact. It may demand nothing new, where a fact that starts
with "needs" is a demand.
"""

import inspect

import click

import myocore
from myobench.cli import myobench
from myobench.client import Client
from myocore.evaluation.arrays import FoldArrays
from myocore.findings.folds import Folds
from myocore.parts.registry import REGISTRIES
from myocore.pipelines.presets import presets
from myocore.trained.streaming import Stream

DOCUMENT_METHODS = ("parse", "from_file", "to_dict", "to_yaml")


def broken(old, new):
    """What a program that was written against `old` would miss, or fail to give."""
    lost = {fact for fact in old - new if not fact.startswith("needs ")}
    demands = {fact for fact in new - old if fact.startswith("needs ")}
    return sorted(lost | {fact for fact in demands if fact[6:].partition(" :: ")[0] in old})


def _command(command, name):
    yield name
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    for one in command.params:
        place = f"argument {arguments.index(one) + 1}" if one in arguments else None
        for word in [place] if place else [*one.opts, *one.secondary_opts]:
            yield f"{name} {word}"
            if one.required:
                yield f"needs {name} :: {word}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _command(inner, f"{name} {word}")


def _function(function, name):
    yield name
    named = [
        one
        for one in inspect.signature(function).parameters.values()
        if one.name != "self" and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]
    for place, one in enumerate(named, 1):
        yield f"{name}({one.name})"
        if one.kind != one.KEYWORD_ONLY:
            yield f"{name}({one.name}) is argument {place}"
        if one.default is one.empty:
            yield f"needs {name} :: {one.name}"


def _schema(schema, name, root, sent, seen=()):
    """Of a JSON Schema. Only what is `sent` by the user has demands, and values to keep."""
    if reference := schema.get("$ref"):
        if reference not in seen:
            target = root
            for key in reference.split("/")[1:]:
                target = target[key]
            yield from _schema(target, name, root, sent, (*seen, reference))
        return
    yield name
    if "type" in schema:
        yield f"{name} is {schema['type']}"
    if sent:
        values = schema.get("enum", [schema["const"]] if "const" in schema else [])
        yield from (f"{name} = {value}" for value in values)
        yield from (f"needs {name} :: {key}" for key in schema.get("required", ()))
    for key in ("allOf", "anyOf", "oneOf"):
        for inner in schema.get(key, ()):
            yield from _schema(inner, name, root, sent, seen)
    for key, inner in schema.get("properties", {}).items():
        yield from _schema(inner, f"{name}.{key}", root, sent, seen)
    for key in ("items", "additionalProperties"):
        if isinstance(inner := schema.get(key), dict) and inner:
            yield from _schema(inner, f"{name}[]", root, sent, seen)


def _model(model, name):
    schema = model.model_json_schema()
    yield from _schema(schema, name, schema, sent=True)


def _code():
    yield from _command(myobench, "myobench")
    yield from (f"myocore.{name}" for name in myocore.__all__)
    for name in myocore.__all__:
        if inspect.isfunction(function := getattr(myocore, name)):
            yield from _function(function, f"myocore.{name}")
    for kind in (myocore.Model, Stream, Folds, FoldArrays):
        for name in (name for name in vars(kind) if not name.startswith("_")):
            member, whole = getattr(kind, name), f"{kind.__name__}.{name}"
            yield from _function(member, whole) if callable(member) else [whole]
    for document in (myocore.Layout, myocore.Spec):
        yield from _model(document, document.__name__.lower())
        for name in DOCUMENT_METHODS:
            yield from _function(getattr(document, name), f"myocore.{document.__name__}.{name}")
    for name, method in inspect.getmembers(Client, inspect.isfunction):
        if name.startswith("__") or not name.startswith("_"):
            yield from _function(method, f"Client.{name}")
    yield from (f"preset {name}" for name in presets())
    for part in (part for registry in REGISTRIES.values() for part in registry):
        yield from (f"{part.kind} {alias}" for alias in part.aliases)
        yield from _model(part.parameters, f"{part.kind} {part.name}")


def code_facts():
    """Commands, Python names, the keys of layouts and specs, presets and parts."""
    return set(_code())


def _operation(operation, name, document):
    yield name
    for one in operation.get("parameters", ()):
        if one["in"] != "path":
            yield from _schema(one["schema"], f"{name} {one['name']}", document, sent=True)
            if one.get("required"):
                yield f"needs {name} :: {one['name']}"
    bodies = {"takes": operation.get("requestBody", {})} | operation["responses"]
    for role, body in bodies.items():
        yield f"{name} {role}"
        for media, content in body.get("content", {}).items():
            place = f"{name} {role} {media}"
            yield from _schema(content.get("schema", {}), place, document, sent=role == "takes")


def api_facts(document):
    return {
        fact
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        for fact in _operation(operation, f"{method.upper()} {path}", document)
    }
