"""Restores a streamed text. The service decides what is a token; this only spares it the chunks that have none."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ._errors import CroupierError

LEAD = 320
HEAD = 3
LONGEST_ESCAPE = 10

# Takes a piece and the request's `stream` field, and gives the answer.
Restore = Callable[[str, dict[str, Any]], dict[str, Any]]


def _fold(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)).lower().replace("ς", "σ")


def _heads_of(piece: str) -> set[str]:
    return {piece[:length] for length in range(1, HEAD + 1)}


def _may_start_token(tokens: Iterable[str]) -> Callable[[str], bool]:
    """A rough test that is never wrong when it says no."""
    pieces = [piece for token in tokens for piece in re.findall(r"(?s)[a-z]+|^.|[^ -/:-~]", _fold(token))]
    heads = {piece[:HEAD] for piece in pieces}
    beginnings = {head for piece in pieces for head in _heads_of(piece)}
    return lambda chunk: any(
        piece in beginnings or _heads_of(piece) & heads for piece in re.findall(r"(?s)[a-z]+|.", _fold(chunk))
    )


def restore_stream(chunks: Iterable[str | None], tokens: Iterable[str], restore: Restore) -> Iterator[str]:
    may_start = _may_start_token(tokens)
    before = held = ""
    for chunk in chunks:
        if chunk is not None and not isinstance(chunk, str):
            raise CroupierError("invalid_request", "A chunk must be a string.")
        if not chunk:
            continue
        restored = text = held + chunk
        if held or "\\" in before[-LONGEST_ESCAPE:] + text or may_start(text):
            answer = restore(text, {"before": before, "more": True})
            restored, held = answer["text"], answer["held"]
        before = (before + text[: len(text) - len(held)])[-LEAD:]
        if restored:
            yield restored
    if held:
        yield restore(held, {"before": before, "more": False})["text"]
