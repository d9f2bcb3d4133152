"""Applies a planned policy to Arrow batches, on an executor.

Each field goes to the service by itself, beside its tweak fields. So kept columns stay here, and a bad value fails
nothing but itself and what it is a tweak for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from . import _arrow
from ._arrow import Array
from ._columns import Texts, is_bad_value
from ._errors import CroupierError, OnError, TransportError, about
from ._policy_call import PolicyCall
from ._policy_plan import Node, tweak_chain
from ._results import ItemFailure


@dataclass(frozen=True)
class Leaf:
    """All of a batch's values at one path."""

    node: Node
    array: Array
    # For each list on the path, outermost first: which of the lists each entry belongs to.
    owners: tuple[Array, ...]

    def texts_beside(self, other: "Leaf") -> Texts:
        """One text for each of `other`'s values: the one in the same row, and entry of each list that both are in."""
        texts = _arrow.texts_of(self.array)
        for owners in other.owners[len(self.owners) :]:
            texts = texts.take(owners)
        return _arrow.python_of(texts)


@dataclass(frozen=True)
class PolicyTask:
    call: PolicyCall
    columns: tuple[Node, ...]
    on_error: OnError

    def convert(self, batch: Any) -> Any:
        columns = list(zip(self.columns, batch.columns, strict=True))
        leaves = {leaf.node.path: leaf for node, array in columns for leaf in _leaves_of(node, array, ())}
        converted = {}
        for path, leaf in leaves.items():
            if leaf.node.treatment == "convert":
                try:
                    converted[path] = _arrow.array_of(self._convert(leaf, leaves), leaf.array.type)
                except CroupierError as error:
                    raise about(f"Column {path!r}", error) from None
        arrays = [_rebuilt(node, array, converted) for node, array in columns]
        return pa.RecordBatch.from_arrays(arrays, names=batch.schema.names)

    def _convert(self, leaf: Leaf, leaves: dict[str, Leaf]) -> Texts:
        path = leaf.node.path
        paths = [path, *tweak_chain(self.call.definition, path)]
        values, *sources = (leaves[each].texts_beside(leaf) for each in paths)
        texts = self.call.column(path, values, sources[0] if sources else None)
        if texts.count(None) == leaf.array.null_count:
            return texts

        places = [place for place, text in enumerate(texts) if text is None and values[place] is not None]
        cells = list(zip(values, *sources, strict=True))
        records = [dict(zip(paths, cells[place], strict=True)) for place in places]
        results = self.call.records(records, [path] if self.call.operation == "detokenize" else None)
        for place, result in zip(places, results, strict=True):
            if isinstance(result, ItemFailure):
                self._raise_unless_nulled(result, path, cells[place])
            elif isinstance(result.get(path), str):
                texts[place] = result[path]
            else:
                raise TransportError("unexpected_response", f"The answer has no value for column {path!r}.", 200)
        return texts

    def _raise_unless_nulled(self, failure: ItemFailure, path: str, own: tuple[str | None, ...]) -> None:
        shared_tweak = self.call.request.get("tweak", "") + self.call.definition["fields"][path].get("tweak", "")
        # Here invalid_request is never a row's fault: a null tweak field is an invalid_value.
        is_own_fault = failure.code != "invalid_request" and is_bad_value(failure.code, own, shared_tweak)
        if self.on_error == "raise" or not is_own_fault:
            error = CroupierError(failure.code, failure.detail)
            raise error if failure.path in (path, "", None) else about(f"Its tweak field {failure.path!r}", error)


def _leaves_of(node: Node, array: Array, owners: tuple[Array, ...]) -> Iterator[Leaf]:
    if node.treatment == "struct":
        # Unlike field(), flatten() hides what lies under a null struct.
        for child, inner in zip(node.children, array.flatten(), strict=True):
            yield from _leaves_of(child, inner, owners)
    elif node.treatment == "list":
        array = _compacted(array)
        yield from _leaves_of(node.children[0], array.flatten(), (*owners, pc.list_parent_indices(array)))
    else:
        yield Leaf(node, array, owners)


def _rebuilt(node: Node, array: Array, converted: dict[str, Array]) -> Array:
    match node.treatment:
        case "keep":
            return array
        case "erase":
            return pa.nulls(len(array), array.type)
        case "convert":
            return converted[node.path]
        case "list":
            entries = _rebuilt(node.children[0], array.flatten(), converted)
            return _list_of(array, entries, _field_for(node.children[0], array.type.value_field, entries))
        case "struct":
            parts = [_rebuilt(*pair, converted) for pair in zip(node.children, array.flatten(), strict=True)]
            fields = list(map(_field_for, node.children, array.type, parts))
            return pa.StructArray.from_arrays(parts, fields=fields, mask=array.is_null()) if parts else array


def _field_for(node: Node, field: Any, array: Array) -> Any:
    return field.with_type(array.type).with_nullable(field.nullable or node.may_become_null)


def _compacted(lists: Array) -> Array:
    """The same lists, with no entries hidden under a null one."""
    return _list_of(lists, lists.flatten(), lists.type.value_field)


def _list_of(lists: Array, entries: Array, field: Any) -> Array:
    """Lists as long as `lists`, and null where they are, that hold `entries`."""
    ends = pc.cumulative_sum(lists.value_lengths().fill_null(0)).cast(pa.int32())
    offsets: Array = pa.concat_arrays([pa.array([0], pa.int32()), ends])
    return pa.ListArray.from_arrays(offsets, entries, type=pa.list_(field), mask=lists.is_null())
