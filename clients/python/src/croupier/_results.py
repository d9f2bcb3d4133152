"""What the client's methods return."""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

Result = TypeVar("Result")


class _Token(NamedTuple):
    token: str
    key_version: int


class _Value(NamedTuple):
    value: str
    key_version: int


class TokenResult(_Token):
    """The pair `(token, key_version)`. `otherwise` says that the fallback made it; `reference` is the item's."""

    otherwise: bool = False
    reference: str | None = None


class ValueResult(_Value):
    """The pair `(value, key_version)`. `otherwise` says that the fallback read it; `reference` is the item's."""

    otherwise: bool = False
    reference: str | None = None


class TextResult(NamedTuple):
    """A tokenized text. `found` lists its tokens as plain JSON, to store and hand to `detokenize_text`."""

    text: str
    found: list[dict[str, Any]]


class RestoredText(str):
    """A string. With finder 2 and `found`, `unrestored` has the `start`, `end` and `text` of what may be a token."""

    unrestored: list[dict[str, Any]]


@dataclass(frozen=True)
class ItemFailure:
    """Stands in the place of an item or record that failed. `path` names a record's field."""

    code: str
    detail: str
    path: str | None = None
    reference: str | None = None


@dataclass(frozen=True)
class BatchResult(Generic[Result]):
    """`results` are in the order of the items. One that fails does not fail the others, so check `failed`."""

    results: list[Result | ItemFailure]

    @property
    def failed(self) -> int:
        """How many of the results are an `ItemFailure`."""
        return sum(isinstance(result, ItemFailure) for result in self.results)
