"""Sends each row of an Arrow batch to the service as one record, on an executor, and writes back what changed."""

import contextlib
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate, islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from . import _arrow
from ._arrow import Array, DataType
from ._errors import CroupierError, TransportError, about
from ._policy_call import PolicyCall
from ._policy_settings import constants_of
from ._results import ItemFailure

# Stands in for a value that has no text, such as bytes. It can be kept or erased, and every format refuses it.
OPAQUE = "\ud800"


@dataclass(frozen=True)
class RowTask:
    call: PolicyCall
    only: list[str] | None
    names: tuple[str, ...]

    def convert(self, batch: Any) -> Any:
        columns = list(map(_json_of, batch.columns))
        records = [dict(zip(self.names, row, strict=True)) for row in zip(*columns, strict=True)]
        answers = []
        for record, result in zip(records, self.call.records(records, self.only), strict=True):
            if isinstance(result, ItemFailure):
                subject = f"Field {result.path!r}" if result.path else "A row"
                raise about(subject, CroupierError(result.code, result.detail))
            if result.keys() != record.keys():
                raise _misshapen()
            answers.append(result)
        arrays = []
        for name, array, sent in zip(self.names, batch.columns, columns, strict=True):
            try:
                arrays.append(self._rebuilt(array, sent, [answer[name] for answer in answers]))
            except CroupierError as error:
                raise about(f"Column {name!r}", error) from None
        return pa.RecordBatch.from_arrays(arrays, names=batch.schema.names)

    def _rebuilt(self, array: Array, sent: list[Any], answers: list[Any]) -> Array:
        if not pa.types.is_nested(array.type):
            return self._with_changes(array, sent, answers)
        if not all(map(_has_shape_of, sent, answers)):
            raise _misshapen()
        mask = pa.array([answer is None for answer in answers], pa.bool_())
        if pa.types.is_struct(array.type):
            names = [field.name for field in array.type]
            parts = [
                self._rebuilt(part, _at(name, sent), _at(name, answers))
                for name, part in zip(names, array.flatten(), strict=True)
            ]
            return pa.StructArray.from_arrays(parts, names=names, mask=mask) if parts else array

        # A list or a map has all its entries still, or none.
        pairs = [(own, answer) for own, answer in zip(sent, answers, strict=True) if answer]
        entries = _entries_of(array.filter(pa.array(map(bool, answers), pa.bool_())))
        offsets: Array = pa.array(accumulate((len(answer or ()) for answer in answers), initial=0), pa.int32())
        if pa.types.is_map(array.type):
            keys, items = entries.flatten()
            own_items = [item for own, _ in pairs for item in own.values()]
            items = self._rebuilt(items, own_items, [answer[key] for own, answer in pairs for key in own])
            return pa.MapArray.from_arrays(offsets, keys, items, mask=mask)
        own_entries = [entry for own, _ in pairs for entry in own]
        entries = self._rebuilt(entries, own_entries, [entry for _, answer in pairs for entry in answer])
        return pa.ListArray.from_arrays(offsets, entries, mask=mask)

    def _with_changes(self, array: Array, sent: list[Any], answers: list[Any]) -> Array:
        """A value that came back as it went keeps its bytes."""
        is_changed = [own != answer for own, answer in zip(sent, answers, strict=True)]
        if not any(is_changed):
            return array
        texts = [_text_of(answer) if changed else None for changed, answer in zip(is_changed, answers, strict=True)]
        if texts.count(None) == len(texts):
            changes = pa.nulls(len(array), array.type)
        elif not _has_text(array.type) and not pa.types.is_boolean(array.type):
            raise CroupierError("invalid_value", f"A column of {array.type} can only be kept or erased.")
        else:
            constants = self._constants_in(array.type)
            changes = _arrow.array_of([constants.get(text, text) for text in texts], array.type)
        return pc.if_else(pa.array(is_changed, pa.bool_()), changes, array)

    def _constants_in(self, kind: DataType) -> dict[str | None, str]:
        """How the type spells the constants of `set`, such as `0.00` for `0`. Unlike tokens, they are not read back."""
        spelled: dict[str | None, str] = {}
        if pa.types.is_decimal(kind) or pa.types.is_floating(kind) or pa.types.is_timestamp(kind):
            for constant in constants_of(self.call.definition):
                text = _text_of(constant)
                with contextlib.suppress(pa.ArrowException):
                    spelled[text] = _arrow.texts_of(pa.array([text]).cast(kind))[0].as_py()
        return spelled


def _json_of(array: Array) -> list[Any]:
    kind = array.type
    if pa.types.is_struct(kind):
        parts = {field.name: _json_of(part) for field, part in zip(kind, array.flatten(), strict=True)}
        return [
            {name: part[place] for name, part in parts.items()} if is_valid else None
            for place, is_valid in enumerate(array.is_valid().to_pylist())
        ]
    if pa.types.is_nested(kind):
        lengths = _as_lists(array).value_lengths().to_pylist()
        if not pa.types.is_map(kind):
            entries = iter(_json_of(_entries_of(array)))
            return [None if length is None else list(islice(entries, length)) for length in lengths]
        pairs = zip(*map(_json_of, _entries_of(array).flatten()), strict=True)
        maps = [None if length is None else dict(islice(pairs, length)) for length in lengths]
        if [None if one is None else len(one) for one in maps] != lengths:
            raise CroupierError("invalid_value", "A map has the same key twice.")
        return maps
    if pa.types.is_boolean(kind):
        return _arrow.python_of(array)
    if _has_text(kind):
        return _arrow.python_of(_arrow.texts_of(array))
    return [OPAQUE if is_valid else None for is_valid in array.is_valid().to_pylist()]


def _has_text(kind: DataType) -> bool:
    is_number = pa.types.is_decimal(kind) or pa.types.is_floating(kind)
    return _arrow.has_one_spelling(kind) or is_number or pa.types.is_timestamp(kind)


def _text_of(answer: object) -> str | None:
    """Only a constant of `set` comes back as a number or a flag."""
    if answer is None or isinstance(answer, str):
        return answer
    if isinstance(answer, bool):
        return str(answer).lower()
    if isinstance(answer, int | float | Decimal):
        return f"{Decimal(str(answer)):f}"
    raise _misshapen()


def _as_lists(array: Array) -> Array:
    kind = array.type
    return array.cast(pa.list_(pa.struct([kind.key_field, kind.item_field]))) if pa.types.is_map(kind) else array


def _entries_of(array: Array) -> Array:
    return _as_lists(array).flatten()


def _at(name: str, structs: list[Any]) -> list[Any]:
    return [struct[name] if struct else None for struct in structs]


def _has_shape_of(sent: Any, answer: Any) -> bool:
    if answer is None or type(answer) is not type(sent):
        return answer is None
    return not answer or (answer.keys() == sent.keys() if isinstance(sent, dict) else len(answer) == len(sent))


def _misshapen() -> TransportError:
    return TransportError("unexpected_response", "The answer has another shape than the row.", 200)
