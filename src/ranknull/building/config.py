"""Checking the workflow's config against its schema, with errors that a newcomer can act on."""

import copy
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import jsonschema
import yaml


def checked_config(config: Mapping[str, Any], schema_file: Path) -> dict[str, Any]:
    """A copy with the schema's defaults filled in."""
    schema = yaml.safe_load(schema_file.read_text(encoding="utf-8"))
    config = _with_defaults(copy.deepcopy(dict(config)), schema)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    # A misspelt key is also a missing one, and the misspelling is the cause.
    for error in sorted(errors, key=lambda error: error.validator != "additionalProperties"):
        place = "".join(f"{key}: " for key in error.absolute_path)
        raise ValueError(place + _explain(error))
    return dict(config)


def _with_defaults(value: Any, schema: Mapping[str, Any]) -> Any:
    if value is None and schema.get("type") == "object":
        value = {}  # a section with nothing under it
    if isinstance(value, float) and schema.get("type") == "integer" and value.is_integer():
        return int(value)
    if isinstance(value, dict):
        for key, part in schema.get("properties", {}).items():
            if key in value or "default" in part:
                value[key] = _with_defaults(
                    value.get(key, copy.deepcopy(part.get("default"))), part
                )
    return value


def _explain(error: Any) -> str:
    if error.validator != "additionalProperties":
        return str(error.message)
    known = list(error.schema["properties"])
    key = next(key for key in error.instance if key not in known)
    nearest = get_close_matches(str(key).lower(), known, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"the keys are {', '.join(known)}"
    return f"unknown key {key!r}; {hint}"
