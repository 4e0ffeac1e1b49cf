"""What goes over the wire: the JSON messages, their subjects, and the FIX dictionary."""

import contextlib
import inspect
import json
from xml.etree import ElementTree

from tests.surface.describing import names, under

_TYPES = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}
_TYPES |= {"array": "list", "object": "dict"}
_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties", "multipleOf", "pattern"]
_BOUNDS += ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"]


def schema(document, sent_in):
    """`sent_in` names the messages that go to the exchange. The others come out of it."""
    for root in document["anyOf"]:
        name = root["$ref"].rpartition("/")[2]
        yield from under(name, _value(root, document["$defs"], name in sent_in))


def _value(shape, definitions, is_in, **facts):
    shapes = list(_alternatives(shape, definitions))
    default = json.dumps(shape["default"]) if "default" in shape else None
    yield (), facts | (_taken(shapes) if is_in else _sent(shapes)) | {"default": default}
    for each in shapes:
        if "items" in each:
            items = list(_value(each["items"], definitions, is_in))
            # A command is the same command alone and in an array.
            is_tagged = all(map(_tag, _alternatives(each["items"], definitions)))
            yield from items[1:] if is_tagged else under("[]", items)
        elif tag := _tag(each):
            yield (tag,), {}
            yield from under(tag, _fields(each, definitions, is_in))
        else:
            yield from _fields(each, definitions, is_in)


def _fields(shape, definitions, is_in):
    for name, field in shape.get("properties", {}).items():
        if name != "type" or not _tag(shape):
            presence = {"required" if is_in else "always": name in shape.get("required", ())}
            yield from under(name, _value(field, definitions, is_in, **presence))


def _alternatives(shape, definitions):
    if "$ref" in shape:
        yield from _alternatives(definitions[shape["$ref"].rpartition("/")[2]], definitions)
    elif "anyOf" in shape:
        yield from (each for part in shape["anyOf"] for each in _alternatives(part, definitions))
    else:
        yield shape


def _tag(shape):
    return shape.get("properties", {}).get("type", {}).get("enum", [None])[0]


def _types(shape):
    if "enum" in shape:
        return [type(value).__name__.removesuffix("Type") for value in shape["enum"]]
    kinds = shape.get("type", "Any")
    return [_TYPES.get(kind, kind) for kind in ([kinds] if isinstance(kinds, str) else kinds)]


def _taken(shapes):
    accepts = {each for shape in shapes for each in (map(repr, shape["enum"]) if "enum" in shape else _types(shape))}
    bounds = {bound: shape[bound] for shape in shapes for bound in _BOUNDS if bound in shape}
    formats = [shape["format"] for shape in shapes if "format" in shape]
    return {"accepts": sorted(accepts), **bounds, "format": formats or None}


def _sent(shapes):
    values = sorted(repr(value) for shape in shapes for value in shape.get("enum", ()))
    form = next((shape["pattern"] for shape in shapes if "pattern" in shape), None)
    return {
        "sends": sorted({each for shape in shapes for each in _types(shape)}),
        "values": values or None,
        "form": form,
    }


def subjects(module):
    """Each function is called with its parameters' names, with none, and with a stock that has a dot in its name."""
    for name, value in names.names(module).items():
        if isinstance(value, str):
            yield (name,), {"value": value}
        elif inspect.isfunction(value):
            words = [each.upper().strip("_") for each in inspect.signature(value).parameters]
            calls = [words[:count] for count in range(len(words) + 1)]
            for arguments in [*calls, ["BRK.B"]]:
                with contextlib.suppress(TypeError, ValueError):
                    yield (f"{name}({', '.join(arguments)})",), {"value": value(*arguments)}


def fix(text):
    root = ElementTree.fromstring(text)
    components = {each.get("name"): each for each in root.findall("components/component")}
    for field in root.findall("fields/field"):
        values = [value.get("enum") for value in field] or None
        yield ("fields", field.get("name")), {"tag": field.get("number"), "type": field.get("type"), "accepts": values}
    for message in [root.find("header"), root.find("trailer"), *root.findall("messages/message")]:
        name = message.get("name", message.tag)
        yield (name,), {"type": message.get("msgtype")}
        yield from under(name, _fix_fields(message, components))


def _fix_fields(layout, components):
    """Orders and reports go both ways, to members and to broker-dealers. So `required` may change in neither."""
    for position, (field, is_required) in enumerate(_expanded(layout, components, True)):
        facts = {"required": is_required, "always": is_required}
        yield (field.get("name"),), facts | {"position": position if layout.tag == "group" else None}
        yield from under(field.get("name"), _fix_fields(field, components))


def _expanded(layout, components, is_required):
    for each in layout:
        needed = is_required and each.get("required") == "Y"
        if each.tag == "component":
            yield from _expanded(components[each.get("name")], components, needed)
        else:
            yield each, needed
