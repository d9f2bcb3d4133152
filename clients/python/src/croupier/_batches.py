"""The bodies and answers of single values, batches and records."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from ._errors import CroupierError
from ._json import Fields, sendable
from ._parts import post_in_parts
from ._results import BatchResult, ItemFailure, TokenResult, ValueResult
from ._transport import Premise, Transport

Pair = TypeVar("Pair", TokenResult, ValueResult)
Item = str | Mapping[str, Any]

WIRE_NAMES = {"key_version": "keyVersion", "keep_words": "keepWords", "from_": "from"}


def fields_of(**given: Any) -> Fields:
    """The keyword arguments that were given, under the service's names."""
    return _renamed({name: field for name, field in given.items() if field is not None})


def _renamed(given: Mapping[str, Any]) -> Fields:
    # A None within an item is sent, and refused: a tweak that is missing by mistake must not pass as none.
    renamed = {WIRE_NAMES.get(name, name): field for name, field in given.items()}
    return renamed | {
        side: _renamed(renamed[side]) for side in ("from", "to") if isinstance(renamed.get(side), Mapping)
    }


def listed(items: Iterable[Any], name: str) -> list[Any]:
    if isinstance(items, str | bytes | Mapping) or not isinstance(items, Iterable):
        raise CroupierError("invalid_request", f"{name} must be a list.")
    return list(items)


def is_pair(answer: Any, kind: type[Pair]) -> bool:
    return isinstance(answer.get(kind._fields[0]), str) and type(answer.get("keyVersion")) is int


def pair_of(answer: Fields, kind: type[Pair]) -> Pair:
    pair = kind(answer[kind._fields[0]], answer["keyVersion"])
    pair.otherwise = answer.get("otherwise") is True
    pair.reference = answer.get("reference")
    return pair


def _is_failure(result: Any) -> bool:
    match result:
        case {"error": {"code": str(), "detail": str()}}:
            return True
    return False


def _failure_of(result: Fields) -> ItemFailure:
    error = result["error"]
    return ItemFailure(error["code"], error["detail"], error.get("path"), result.get("reference"))


def _results_of(answer: Any, part: slice) -> list[Fields] | None:
    """One result too few would give every later item its neighbour's token."""
    results = answer.get("results")
    is_whole = isinstance(results, list) and len(results) == part.stop - part.start
    return results if is_whole and all(isinstance(result, dict) for result in results) else None


def post_batch(
    transport: Transport, operation: str, kind: type[Pair], items: Iterable[Item], defaults: Fields
) -> BatchResult[Pair]:
    bare = "value" if operation == "tokenize" else "token"
    sent = [_renamed(item) if isinstance(item, Mapping) else {bare: item} for item in listed(items, "items")]
    sent = sendable(sent, "Item")

    def is_answer(answer: Any, part: slice) -> bool:
        results = _results_of(answer, part)
        return results is not None and all(is_pair(result, kind) or _is_failure(result) for result in results)

    results: list[Pair | ItemFailure] = []
    path = f"/{operation}/batch"
    for part, answer in post_in_parts(transport, path, len(sent), lambda p: {**defaults, "items": sent[p]}, is_answer):
        if isinstance(answer, CroupierError):
            results.append(ItemFailure(answer.code, answer.detail, reference=sent[part.start].get("reference")))
        else:
            results += [_failure_of(one) if _is_failure(one) else pair_of(one, kind) for one in answer["results"]]
    return BatchResult(results)


def post_records(
    transport: Transport,
    operation: str,
    records: list[Any],
    fields: Fields,
    *,
    is_size_fatal: bool = False,
    premise: Premise | None = None,
) -> list[Fields | ItemFailure]:
    """With `is_size_fatal`, a request that is too large with a single record raises, as it may be for any record."""

    def is_answer(answer: Any, part: slice) -> bool:
        results = _results_of(answer, part)
        return results is not None and all(isinstance(one.get("record"), dict) or _is_failure(one) for one in results)

    def body_of(part: slice) -> Fields:
        return {**fields, "records": records[part]}

    results: list[Fields | ItemFailure] = []
    path = f"/{operation}/records"
    parts = post_in_parts(transport, path, len(records), body_of, is_answer, has_exact_numbers=True, premise=premise)
    for _, answer in parts:
        if not isinstance(answer, CroupierError):
            results += [_failure_of(one) if _is_failure(one) else one["record"] for one in answer["results"]]
        elif is_size_fatal:
            raise answer
        else:
            results.append(ItemFailure(answer.code, answer.detail))
    return results
