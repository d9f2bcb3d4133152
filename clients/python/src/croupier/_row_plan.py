"""Holds a DataFrame's schema against a policy that takes whole rows, by showing the service rows with no data."""

from collections.abc import Iterator
from typing import Any

from pyspark.sql import types
from pyspark.sql.types import ArrayType, DataType, MapType, StructField, StructType

from ._errors import OnError, SetupError
from ._json import Fields
from ._policy_call import PolicyCall
from ._policy_plan import FIELD_TYPES, TWEAK_TYPES, tweak_type_error
from ._results import ItemFailure
from ._row_task import OPAQUE

# A variant, for one, is left out: the service could not see the paths inside it.
LEAF_TYPES = (*FIELD_TYPES, types.BooleanType, types.BinaryType, types.AnsiIntervalType)
RULES = "a policy with json, cases, set, empty or patterns"

# The way to a column or a part of one: a key for each struct, and None for each list.
Steps = tuple[str | None, ...]


def plan_rows(call: PolicyCall, schema: StructType, only: list[str] | None, on_error: OnError) -> StructType:
    """Gives the result's schema. All of it is nullable, since a row's contents can decide what is erased."""
    if on_error == "null":
        raise SetupError(
            f'on_error="null" does not work with {RULES}, under which a row succeeds or fails whole. '
            "Give the fields `otherwise: words`, or filter the bad rows out."
        )
    nullable = _nullable_struct(schema, ())
    leaves = dict(_leaves_of(schema, ()))
    _check_whens(call.definition, {_path_of(steps) for steps in leaves})

    for steps, result in zip(leaves, call.records([_record_of(steps, None) for steps in leaves], only), strict=True):
        if isinstance(result, ItemFailure):
            about = f" See its path {result.path!r}." if result.path else ""
            raise SetupError(f"Column {_path_of(steps)!r} does not fit the policy: {result.detail}{about}")
    _check_tweaks(call, {steps: kind for steps, kind in leaves.items() if not isinstance(kind, TWEAK_TYPES)})

    # No format takes either, so only a kept column gives both back. The keys of a map show only in the data.
    refused: list[object] = [OPAQUE, {}]
    probes = [_record_of(steps, value) for steps in leaves for value in refused]
    has_map = any(isinstance(kind, MapType) for kind in leaves.values())
    if call.operation == "tokenize" and not has_map and call.records(probes, only) == probes:
        raise SetupError("The DataFrame has none of the policy's fields.")
    return nullable


def _check_tweaks(call: PolicyCall, unfit: dict[Steps, DataType]) -> None:
    """Only a kept tweak field gives back a text that no format takes, and yet refuses a flag."""
    texts, flags = ([_record_of(steps, value) for steps in unfit] for value in (OPAQUE, True))
    results = zip(unfit, texts, call.records(texts, None), call.records(flags, None), strict=True)
    for steps, text, of_text, of_flag in results:
        if of_text == text and isinstance(of_flag, ItemFailure):
            raise tweak_type_error(_path_of(steps), unfit[steps])


def _check_whens(definition: Fields, paths: set[str]) -> None:
    """Without the column that a `when` reads, every row would get the last case, which may keep it."""
    for path in sorted(paths.intersection(definition["fields"])):
        for source in (one for case in definition["fields"][path].get("cases", []) for one in case.get("when", {})):
            if not any(source == known or source.startswith((f"{known}.", f"{known}[]")) for known in paths):
                raise SetupError(f"The cases of column {path!r} read {source!r}, which the DataFrame lacks.")


def _nullable_struct(struct: StructType, steps: Steps) -> StructType:
    fields: dict[str, StructField] = {}
    for field in struct.fields:
        inner = (*steps, field.name)
        if field.name in fields:
            raise SetupError(f"Two columns have the path {_path_of(inner)!r}.")
        fields[field.name] = StructField(field.name, _nullable(field.dataType, inner), True, field.metadata)
    return StructType(list(fields.values()))


def _nullable(kind: DataType, steps: Steps) -> DataType:
    if isinstance(kind, StructType):
        return _nullable_struct(kind, steps)
    if isinstance(kind, ArrayType):
        return ArrayType(_nullable(kind.elementType, (*steps, None)))
    if isinstance(kind, MapType) and isinstance(kind.keyType, FIELD_TYPES):
        return MapType(kind.keyType, _nullable(kind.valueType, steps))
    if not isinstance(kind, LEAF_TYPES):
        raise SetupError(
            f"Column {_path_of(steps)!r} is a {kind.simpleString()}, which {RULES} cannot look into. "
            "Drop it, or make a string of it."
        )
    return kind


def _leaves_of(kind: DataType, steps: Steps) -> Iterator[tuple[Steps, DataType]]:
    if isinstance(kind, StructType):
        for field in kind.fields:
            yield from _leaves_of(field.dataType, (*steps, field.name))
    elif isinstance(kind, ArrayType):
        yield from _leaves_of(kind.elementType, (*steps, None))
    else:
        yield steps, kind


def _path_of(steps: Steps) -> str:
    return "".join("[]" if step is None else f".{step}" for step in steps)[1:]


def _record_of(steps: Steps, value: Any) -> Any:
    for step in reversed(steps):
        value = [value] if step is None else {step: value}
    return value
