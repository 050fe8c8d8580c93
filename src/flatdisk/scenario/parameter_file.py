"""ROS 2 parameter files: read as people type them, written as rcl wants them.

Every scalar is read as text and the schema gives it a type. So `1e-5`, `10` for a float and
`y` for an axis all mean what they seem to, which is not so for rcl or for PyYAML's own rules.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from flatdisk.errors import InputError
from flatdisk.text import encoding_of

MAX_BYTES = 64 * 1024
_MAX_ENTRIES = 5000  # aliases can make a small file stand for an endless one
_MAX_DEPTH = 12
_LOOKALIKES = str.maketrans("\u00a0\u202f−“”‘’", "  -\"\"''", "\ufeff\u200b\x1a")


def read_parameters(path: Path) -> dict[str, Any]:
    """The file's values by dotted name, whichever node's heading they stand under."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES // 1024} KiB for a scenario")
    try:
        return _with_any_tab_width(data.decode(encoding_of(data), "replace").translate(_LOOKALIKES))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_value(text: str) -> Any:
    """One value from a command line: a list if it stands in brackets, else the text."""
    text = text.translate(_LOOKALIKES).strip()
    if text.startswith("[") and text.endswith("]"):
        return [item.strip(" \"'") for item in text[1:-1].replace(",", " ").split()]
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return text[1:-1] if quoted else text


def format_parameters(parameters: Mapping[str, Any]) -> str:
    """A parameter file that rcl reads back with the same types and the same bits."""
    lines = [f"    {_scalar(name)}: {_scalar(value)}" for name, value in parameters.items()]
    return "\n".join(["/**:", "  ros__parameters:", *lines, ""])


def _scalar(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_scalar, value))}]"
    if isinstance(value, str):
        return yaml.safe_dump(value, default_style='"', width=math.inf, allow_unicode=True).strip()
    return str(yaml.safe_dump(value)).split("\n")[0]


def _with_any_tab_width(text: str) -> dict[str, Any]:
    """Where tabs and spaces are mixed, a wrong width breaks the nesting, and so shows."""
    for width in (4, 8) if "\t" in text else ():
        with suppress(InputError):
            return _parameters(text.expandtabs(width))
    return _parameters(text.expandtabs(2))


def _parameters(text: str) -> dict[str, Any]:
    try:
        documents = list(yaml.compose_all(text, Loader=yaml.BaseLoader))
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1} " if error.problem_mark else ""
        raise InputError(f"{line}is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("this is not a YAML text file") from None
    roots = [document for document in documents if document.value != ""]
    if not roots or not all(isinstance(root, yaml.MappingNode) for root in roots):
        raise InputError("it holds no parameters: expected '/**:', 'ros__parameters:' and values")
    found: dict[str, Any] = {}
    entries = (entry for root in roots for entry in _entries(root, []))
    for count, (keys, node) in enumerate(entries):
        where = f"line {node.start_mark.line + 1}"
        if count > _MAX_ENTRIES:
            raise InputError(f"it has more than {_MAX_ENTRIES} entries")
        if isinstance(node, yaml.MappingNode):
            continue
        if "ros__parameters" in keys:
            keys = keys[keys.index("ros__parameters") + 1 :]
        elif keys[0].startswith("/"):
            raise InputError(f"{where}: expected 'ros__parameters:' under {keys[0]!r}")
        name, value = ".".join(keys), _value(node, where)
        if name and found.setdefault(name, value) != value:
            raise InputError(f"{where}: {name} is given twice, with different values")
    return found


def _entries(node: yaml.Node, keys: list[str]) -> Iterator[tuple[list[str], yaml.Node]]:
    if len(keys) > _MAX_DEPTH:
        raise InputError(f"it nests more than {_MAX_DEPTH} levels")
    yield keys, node
    if isinstance(node, yaml.MappingNode):
        for key, child in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {key.start_mark.line + 1}: a name must be plain text")
            yield from _entries(child, keys if key.value == "<<" else [*keys, key.value.strip()])


def _value(node: yaml.Node, where: str) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return node.value
    if not all(isinstance(item, yaml.ScalarNode) for item in node.value):
        raise InputError(f"{where}: a list may hold only plain values")
    return [item.value for item in node.value]
