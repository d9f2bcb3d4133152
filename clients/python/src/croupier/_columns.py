"""One column of texts through the column routes."""

from collections.abc import Sequence
from typing import Any, Literal

from . import _json
from ._errors import BAD_VALUE_CODES, CroupierError, OnError
from ._json import Fields
from ._parts import post_in_parts
from ._transport import Premise, Transport

Operation = Literal["tokenize", "detokenize"]
Texts = list[str | None]
TEXT_TYPES = frozenset({str, type(None)})


def convert_column(
    transport: Transport,
    operation: Operation,
    texts: Texts,
    tweaks: Texts | None,
    fields: Fields,
    on_error: OnError,
    premise: Premise | None = None,
) -> Texts:
    """`fields` are the request's others. A value's own error has its `index`; a fault of the whole has none."""
    given, made = ("values", "tokens") if operation == "tokenize" else ("tokens", "values")
    path = f"/{operation}/column"
    fields = dict(fields)

    def body_of(part: slice) -> Fields:
        return {**fields, given: texts[part], **({} if tweaks is None else {"tweaks": tweaks[part]})}

    def is_answer(answer: Any, part: slice) -> bool:
        return _is_column(answer, made, texts[part])

    if not texts:
        # An unknown format or a missing right fails an empty column too.
        nothing = slice(0, 0)
        transport.request(path, _json.encode(body_of(nothing)), lambda answer: is_answer(answer, nothing))

    converted: Texts = []
    for part, answer in post_in_parts(transport, path, len(texts), body_of, is_answer, premise=premise):
        if isinstance(answer, CroupierError):
            raise answer
        # The first part settles it, so that a rotation on the way cannot give one column two keys.
        fields["keyVersion"] = answer["keyVersion"]
        for error in answer["errors"]:
            index = part.start + error["index"]
            own = [texts[index]] if tweaks is None else [texts[index], tweaks[index]]
            if on_error == "raise" or not is_bad_value(error["code"], own, fields.get("tweak")):
                raise CroupierError(error["code"], error["detail"], index=index)
        converted += answer[made]
    return converted


def is_bad_value(code: str, own: Sequence[str | None], shared_tweak: str | None) -> bool:
    """Whether a failure lies in a row's `own` value and tweaks, rather than in what all rows have in common."""
    if code == "invalid_request":
        return any(not tweak for tweak in own[1:]) or any(map(_has_lone_surrogate, own))
    if code == "too_large":
        return max(map(_size_of, own)) > _size_of(shared_tweak)
    return code in BAD_VALUE_CODES


def _size_of(text: str | None) -> int:
    return len((text or "").encode("utf-8", "replace"))


def _has_lone_surrogate(text: str | None) -> bool:
    return any("\ud800" <= character <= "\udfff" for character in text or "")


def _is_column(answer: Any, made: str, sent: Texts) -> bool:
    """One place too few would give every later row its neighbour's token, and a stray null would lose a value."""
    texts, errors = answer.get(made), answer.get("errors")
    if not (isinstance(texts, list) and isinstance(errors, list) and type(answer.get("keyVersion")) is int):
        return False
    if len(texts) != len(sent) or not TEXT_TYPES.issuperset(map(type, texts)):
        return False
    for error in errors:
        match error:
            case {"index": int(index), "code": str(), "detail": str()} if 0 <= index < len(sent):
                if texts[index] is not None:
                    return False
            case _:
                return False
    return texts.count(None) == sent.count(None) + sum(sent[error["index"]] is not None for error in errors)
