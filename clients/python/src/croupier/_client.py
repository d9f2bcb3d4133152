"""The service's routes as methods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast
from urllib.parse import quote

from . import _json
from ._batches import Item, Pair, fields_of, is_pair, listed, pair_of, post_batch, post_records
from ._columns import Operation, convert_column
from ._errors import CroupierError, OnError, SetupError, about, check_on_error
from ._json import Fields
from ._replica import Answer
from ._results import BatchResult, ItemFailure, RestoredText, TextResult, TokenResult, ValueResult
from ._series import name_of, tweaks_for, unpack
from ._settings import ApiKey, ClientOptions, Settings, Urls, base_urls
from ._stream import restore_stream
from ._transport import Check, Transport

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Source, Target

Column = TypeVar("Column")


class Client:
    """Calls a running service. Threads may share it, and it survives a fork or a pickle, which holds its key.

    A refusal raises `CroupierError`, and no usable answer `TransportError`. The methods take the HTTP API's fields
    as keywords, with `key_version` for `keyVersion`.

    >>> client = Client("http://localhost:8080")
    >>> token, key_version = client.tokenize("123-45-6789", format="ssn")
    """

    def __init__(self, url: Urls, api_key: ApiKey = None, **options: Unpack[ClientOptions]) -> None:
        """`url` may be a list of replicas. `api_key` is an API key, a JWT, or a function asked before each attempt.

        Options: `timeout`, `retries`, `max_retry_delay`, `busy_timeout`, `max_batch_items`, `max_body_bytes`, and
        for TLS `ca_file`, `cert_file` and `key_file`. Times are in seconds.
        """
        for name in options:
            if name not in ClientOptions.__optional_keys__:
                raise SetupError(f"{name} is not an option. They are: {', '.join(ClientOptions.__annotations__)}.")
        self._transport = Transport(Settings(base_urls(url), api_key, **options))

    def close(self) -> None:
        """Closes the kept connections. A later call opens new ones."""
        self._transport.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def tokenize(self, value: str, **target: Unpack[Target]) -> TokenResult:
        """Gives the value's token and the key version that made it."""
        return self._pair("/tokenize", TokenResult, fields_of(value=value, **target))

    def detokenize(self, token: str, *, mask: str | None = None, **source: Unpack[Source]) -> ValueResult:
        """Gives the token's value, or with a `mask` such as `last4`, a part of it."""
        return self._pair("/detokenize", ValueResult, fields_of(token=token, mask=mask, **source))

    def retokenize(self, token: str, *, from_: Source, to: Target) -> TokenResult:
        """Moves a token to another format, tweak or key version, and never sees the value."""
        return self._pair("/retokenize", TokenResult, fields_of(token=token, from_=from_, to=to))

    def tokenize_batch(self, items: Iterable[Item], **defaults: Unpack[Target]) -> BatchResult[TokenResult]:
        """Takes any number of items: values, or dicts with a `value` and keywords of their own."""
        return post_batch(self._transport, "tokenize", TokenResult, items, fields_of(**defaults))

    def detokenize_batch(
        self, items: Iterable[Item], *, mask: str | None = None, **defaults: Unpack[Source]
    ) -> BatchResult[ValueResult]:
        """Takes any number of items: tokens, or dicts with a `token` and keywords of their own."""
        return post_batch(self._transport, "detokenize", ValueResult, items, fields_of(mask=mask, **defaults))

    def retokenize_batch(
        self, items: Iterable[Item], *, from_: Source | None = None, to: Target | None = None
    ) -> BatchResult[TokenResult]:
        """Takes any number of items: tokens, or dicts with a `token` and their own `from_` or `to`."""
        return post_batch(self._transport, "retokenize", TokenResult, items, fields_of(from_=from_, to=to))

    def tokenize_column(
        self, values: Column, *, tweaks: object = None, on_error: OnError = "raise", **target: Unpack[Target]
    ) -> Column:
        """Takes a list, a pyarrow array, or a pandas or Polars series, and gives the same kind, with nulls kept.

        `tweaks` has one tweak for each value. A bad value raises, or with `on_error="null"` becomes null.
        """
        return self._column("tokenize", values, tweaks, on_error, fields_of(**target))

    def detokenize_column(
        self,
        tokens: Column,
        *,
        tweaks: object = None,
        mask: str | None = None,
        on_error: OnError = "raise",
        **source: Unpack[Source],
    ) -> Column:
        """Undoes `tokenize_column`."""
        return self._column("detokenize", tokens, tweaks, on_error, fields_of(mask=mask, **source))

    def tokenize_records(
        self, records: Iterable[Fields], *, policy: str, tweak: str | None = None
    ) -> BatchResult[Fields]:
        """Applies one of the service's policies to any number of records. Each succeeds whole or not at all."""
        return self._records("tokenize", records, fields_of(policy=policy, tweak=tweak))

    def detokenize_records(
        self,
        records: Iterable[Fields],
        *,
        policy: str,
        tweak: str | None = None,
        only: Sequence[str] | None = None,
    ) -> BatchResult[Fields]:
        """Undoes `tokenize_records`, for all fields or `only` those at the given paths."""
        return self._records("detokenize", records, fields_of(policy=policy, tweak=tweak, only=only))

    def tokenize_text(
        self,
        text: str,
        *,
        find: Sequence[str] | None = None,
        spans: Sequence[Mapping[str, Any]] | None = None,
        found: Sequence[Mapping[str, Any]] | None = None,
        tweak: str | None = None,
        key_version: int | Literal["primary"] | None = None,
        finder: int | None = None,
        keep_words: Sequence[str] | None = None,
    ) -> TextResult:
        """Replaces what the formats in `find` match, and the `spans`: dicts of `start`, `end` and `format`.

        `found` from earlier turns hides their values too, and takes the right to detokenize them.
        """
        fields = fields_of(
            text=text,
            find=find,
            spans=spans,
            found=found,
            tweak=tweak,
            key_version=key_version,
            finder=finder,
            keep_words=keep_words,
        )
        answer = self._ask("/tokenize/text", fields, text=str, found=list)
        return TextResult(answer["text"], answer["found"])

    def detokenize_text(
        self,
        text: str,
        *,
        found: Sequence[Mapping[str, Any]] | None = None,
        find: Sequence[str] | None = None,
        tweak: str | None = None,
        key_version: int | None = None,
        finder: int | None = None,
        keep_words: Sequence[str] | None = None,
    ) -> RestoredText:
        """Restores the tokens in `found` wherever they now stand, or without it, those that it finds again."""
        fields = fields_of(
            text=text,
            found=found,
            find=find,
            tweak=tweak,
            key_version=key_version,
            finder=finder,
            keep_words=keep_words,
        )
        answer = self._ask("/detokenize/text", fields, text=str)
        restored = RestoredText(answer["text"])
        restored.unrestored = answer.get("unrestored", [])
        return restored

    def restore_stream(
        self,
        chunks: Iterable[str | None],
        *,
        found: Sequence[Mapping[str, Any]],
        tweak: str | None = None,
        key_version: int | None = None,
        finder: int | None = None,
    ) -> Iterator[str]:
        """Restores a streamed text as `detokenize_text` would the whole. A chunk that is None is skipped."""
        entries = listed(found, "found")
        if not all(isinstance(entry, Mapping) and isinstance(entry.get("token"), str) for entry in entries):
            raise CroupierError("invalid_request", "found must be the list that tokenizing gave.")
        fields = fields_of(found=entries, tweak=tweak, key_version=key_version, finder=finder)

        def restore(text: str, stream: Fields) -> Fields:
            return self._ask("/detokenize/text", fields | {"text": text, "stream": stream}, text=str, held=str)

        return restore_stream(chunks, [entry["token"] for entry in entries], restore)

    def search_tokens(
        self, value: str, *, format: str, tweak: str | None = None, otherwise: Literal["words"] | None = None
    ) -> list[TokenResult]:
        """Gives the value's token under each enabled key version, newest first, for a lookup during a rotation."""
        versions = self._ask_of_keys(f"/formats/{quote(format, safe='')}", keyVersions=list)["keyVersions"]
        items = [{"value": value, "keyVersion": version} for version in versions]
        tokens = []
        for result in self.tokenize_batch(items, format=format, tweak=tweak, otherwise=otherwise).results:
            if isinstance(result, ItemFailure):
                raise CroupierError(result.code, result.detail)
            tokens.append(result)
        return tokens

    def primary_key_version(self) -> int:
        """The key version that `"primary"` stands for now."""
        return cast(int, self._ask_of_keys("/formats", primaryKeyVersion=int)["primaryKeyVersion"])

    def formats(self) -> list[Fields]:
        """The service's formats, as plain JSON."""
        return cast("list[Fields]", self._ask("/formats", None, formats=list)["formats"])

    def format(self, name: str, *, length: int | None = None) -> Fields:
        """One format, as plain JSON. With a `length` it includes the guarantee for values of that length."""
        query = "" if length is None else f"?length={length:d}"
        return self._ask(f"/formats/{quote(name, safe='')}{query}", None, spec=dict)

    def policy(self, name: str) -> Fields:
        """One policy, as plain JSON."""
        return self._ask(f"/policies/{quote(name, safe='')}", None, fields=dict, keep=list, erase=list)

    def is_healthy(self) -> bool:
        """Whether some replica is running. It does not retry."""
        return self._passes("/healthz")

    def is_ready(self) -> bool:
        """Whether some replica has its keys and takes requests. It does not retry."""
        return self._passes("/readyz")

    def metrics(self) -> str:
        """One replica's metrics, in Prometheus's text format."""
        return self._transport.send("/metrics", None).data.decode(errors="replace")

    def _passes(self, probe: str) -> bool:
        outcome = self._transport.ask_replicas(probe, None)
        return isinstance(outcome, Answer) and outcome.status == 200

    def _ask(self, path: str, fields: Fields | None, /, **shape: type) -> Fields:
        return self._transport.request(path, None if fields is None else _json.encode(fields), _having(shape))

    def _ask_of_keys(self, path: str, /, **shape: type) -> Fields:
        return self._transport.describe_keys(path, _having(shape))

    def _pair(self, path: str, kind: type[Pair], fields: Fields) -> Pair:
        return pair_of(self._transport.request(path, _json.encode(fields), lambda one: is_pair(one, kind)), kind)

    def _column(
        self, operation: Operation, column: Column, tweaks: object, on_error: OnError, fields: Fields
    ) -> Column:
        check_on_error(on_error)
        texts, rebuild = unpack(column, "The column")
        own_tweaks = None if tweaks is None else tweaks_for(column, len(texts), tweaks)
        try:
            return cast(
                Column,
                rebuild(convert_column(self._transport, operation, texts, own_tweaks, fields, on_error)),
            )
        except CroupierError as error:
            if error.index is None:
                raise
            name = name_of(column, texts, own_tweaks or [fields.get("tweak")])
            place = f"Column {name!r}, position" if name else "Position"
            raise about(f"{place} {error.index}", error) from None

    def _records(self, operation: Operation, records: Iterable[Fields], fields: Fields) -> BatchResult[Fields]:
        sent = _json.sendable(listed(records, "records"), "Record")
        results = post_records(self._transport, operation, sent, fields)
        return BatchResult(list(map(_json.with_floats_of, sent, results)))


def _having(shape: Mapping[str, type]) -> Check:
    return lambda answer: all(isinstance(answer.get(name), kind) for name, kind in shape.items())
