"""Lays a policy over a DataFrame's schema, on the driver, so that a misfit shows before any row is read.

It is for policies that name each path exactly, and treat it alike in every row. `_row_plan` takes the others.
"""

import re
from dataclasses import dataclass
from typing import Literal

from pyspark.sql import types
from pyspark.sql.types import ArrayType, DataType, StructField, StructType

from ._columns import Operation
from ._errors import OnError, SetupError
from ._json import Fields

TWEAK_TYPES = (types.StringType, types.IntegralType, types.DateType, types.NullType)
FIELD_TYPES = (*TWEAK_TYPES, types.FractionalType, types.TimestampType, types.TimestampNTZType)


@dataclass(frozen=True)
class Node:
    """What to do with a column or a part of one. A struct has a child for each field, and a list has one."""

    path: str
    treatment: Literal["keep", "erase", "convert", "struct", "list"]
    children: tuple["Node", ...] = ()
    may_become_null: bool = False


def tweak_chain(definition: Fields, path: str) -> list[str]:
    """The path of a field's tweak field, that of its tweak field in turn, and so on."""
    source = definition["fields"].get(path, {}).get("tweakField")
    return [] if source is None else [source, *tweak_chain(definition, source)]


def tweak_type_error(path: str, kind: DataType) -> SetupError:
    return SetupError(
        f"Column {path!r} serves as a tweak, so it must be a string, an integer or a date: "
        f"engines spell a {kind.typeName()} differently."
    )


def _ancestors_of(path: str) -> list[str]:
    return [path[: mark.start()] for mark in re.finditer(r"\.|\[\]", path)]


class PolicyPlan:
    """`columns` has a node for each column. `schema` is the input's, but nullable where a null may be written."""

    def __init__(
        self,
        definition: Fields,
        schema: StructType,
        operation: Operation,
        only: list[str] | None,
        on_error: OnError,
    ) -> None:
        self._fields: Fields = definition["fields"]
        self._is_protecting = operation == "tokenize"
        self._is_nulling = on_error == "null"
        tweak_paths = {source for path in self._fields for source in tweak_chain(definition, path)}
        self._named = {
            **dict.fromkeys([*tweak_paths, *definition["keep"]], "keep"),
            **dict.fromkeys(definition["erase"], "erase"),
            **dict.fromkeys(self._fields, "field"),
        }
        self._containers = {above for path in self._named for above in _ancestors_of(path)}
        self._known = {*self._named, *self._containers}
        if only is not None and not self._known.issuperset(only):
            raise SetupError("only must list paths of the policy.")
        self._chosen = {
            path for path in self._fields if only is None or not {path, *_ancestors_of(path)}.isdisjoint(only)
        }
        # For each path that was met: its type, and the paths of the lists that it lies in.
        self._met: dict[str, tuple[DataType, tuple[str, ...]]] = {}

        unlisted = definition.get("unlisted") if only is None else "keep"
        self.columns, self.schema = self._struct(schema, "", unlisted, ())
        if self._chosen and self._chosen.isdisjoint(self._met):
            raise SetupError("The DataFrame has none of the policy's fields.")
        for path in sorted(self._chosen.intersection(self._met)):
            for source in tweak_chain(definition, path):
                self._check_tweak(path, source)

    def _struct(
        self, struct: StructType, prefix: str, inherited: str | None, lists: tuple[str, ...]
    ) -> tuple[tuple[Node, ...], StructType]:
        nodes, fields = [], []
        for field in struct.fields:
            path = prefix + field.name
            is_flattened = path not in self._known and _ancestors_of(field.name)
            nearest = self._treatment_above(path, len(prefix)) if is_flattened else None
            node, kind = self._node(path, field.dataType, nearest or inherited, lists)
            nodes.append(node)
            fields.append(StructField(field.name, kind, field.nullable or node.may_become_null, field.metadata))
        return tuple(nodes), StructType(fields)

    def _node(self, path: str, kind: DataType, inherited: str | None, lists: tuple[str, ...]) -> tuple[Node, DataType]:
        self._meet(path, kind, lists)
        named = self._named.get(path)
        treatment = named or inherited
        below = inherited if named == "field" else treatment

        if isinstance(kind, StructType) and self._names_below(f"{path}."):
            children, struct = self._struct(kind, f"{path}.", below, lists)
            return Node(path, "struct", children), struct
        if isinstance(kind, ArrayType) and self._names_below(f"{path}[]"):
            entry, entry_kind = self._node(f"{path}[]", kind.elementType, below, (*lists, path))
            return Node(path, "list", (entry,)), ArrayType(entry_kind, kind.containsNull or entry.may_become_null)

        # Keeping it would let the fields below it through in clear.
        is_plain = isinstance(kind, (*FIELD_TYPES, types.BooleanType))
        if path in self._containers and not (named and is_plain) and not isinstance(kind, types.NullType):
            raise SetupError(f"The policy names paths below {path!r}, which a {kind.typeName()} column cannot have.")
        if treatment is None:
            raise SetupError(f"The policy does not name column {path!r}. Add it to fields, keep or erase.")
        if treatment == "field" and not isinstance(kind, FIELD_TYPES):
            raise SetupError(
                f"Column {path!r} is a {kind.typeName()}. A field is a string, a number, a date or a timestamp: "
                "name the parts of a struct as in a.b, and the entries of an array as in a[]."
            )
        if treatment == "erase" and self._is_protecting:
            return Node(path, "erase", may_become_null=True), kind
        if path in self._chosen:
            return Node(path, "convert", may_become_null=self._is_nulling), kind
        return Node(path, "keep"), kind

    def _treatment_above(self, path: str, start: int) -> str | None:
        """A column named `address.street` lies below `address`, as in the service. Its own name begins at `start`."""
        nearest = None
        for above in (one for one in _ancestors_of(path) if len(one) >= start):
            self._check_case(above)
            named = self._named.get(above)
            nearest = named if named in ("keep", "erase") else nearest
            if self._names_below(above + ("." if path[len(above)] == "." else "[]")):
                continue
            if above in self._containers or named == "field":
                raise SetupError(f"Column {path!r} lies below {above!r}, where the policy expects another shape.")
            break
        return nearest

    def _names_below(self, prefix: str) -> bool:
        return any(path.startswith(prefix) for path in self._named)

    def _meet(self, path: str, kind: DataType, lists: tuple[str, ...]) -> None:
        if path in self._met and path in self._known:
            raise SetupError(f"Two columns have the path {path!r}.")
        self._met[path] = kind, lists
        self._check_case(path)

    def _check_case(self, path: str) -> None:
        # Spark takes SSN for ssn, and a policy does not, so `unlisted: keep` would leave it in clear.
        twin = next((known for known in self._known if known.lower() == path.lower()), None)
        if twin is not None and path not in self._known:
            raise SetupError(f"Column {path!r} differs from the policy's {twin!r} only in case. Rename it.")

    def _check_tweak(self, path: str, source: str) -> None:
        if source not in self._met:
            raise SetupError(f"Column {path!r} takes its tweak from {source!r}, which the DataFrame lacks.")
        kind, lists = self._met[source]
        if self._met[path][1][: len(lists)] != lists:
            raise SetupError(f"Column {path!r} takes its tweak from {source!r}, in an array that it is not in.")
        if source not in self._fields and not isinstance(kind, TWEAK_TYPES):
            raise tweak_type_error(source, kind)
