"""How a task has the service apply a policy: to records, or where that gives the same result, to a column."""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from ._batches import post_records
from ._client import Client
from ._columns import Operation, Texts, convert_column
from ._errors import CroupierError
from ._json import Fields
from ._results import ItemFailure
from ._transport import Premise

POLICY_CHANGED = "The policy changed after the job was planned, or differs between replicas."

# These follow section 5 of docs/token-format.md, which is frozen.
BLANKS = "\t\n\v\f\r \u00a0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200B)))
MAY_BE_RESPELLED = re.compile("(?![0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$)[-{}0-9a-fA-F]{32,38}")
COLUMN_OPTIONS = ("format", "spec", "otherwise", "keyVersion")


@dataclass(frozen=True)
class PolicyCall:
    """`request` has the `policy`, and perhaps a `tweak`. `definition` is the policy as the driver saw it."""

    client: Client
    operation: Operation
    definition: Fields
    request: Fields

    def records(self, records: list[Any], only: list[str] | None) -> list[Fields | ItemFailure]:
        request = self.request if only is None else {**self.request, "only": only}
        transport = self.client._transport
        return post_records(transport, self.operation, records, request, is_size_fatal=True, premise=self._premise)

    def column(self, path: str, texts: Texts, sources: Texts | None) -> Texts:
        """A shortcut that costs a fraction of `records`. `sources` are the values of the field's tweak field.

        It gives None for a value that fails, or to which a rule of policies might apply. `records` must decide those.
        """
        fields = self.definition["fields"]
        field, first = fields[path], self.request.get("tweak", "")
        if "find" in field or field.get("tweakField") in fields or not isinstance(first, str):
            return [None] * len(texts)
        nulls = [*self.definition["nulls"], *field.get("nulls", [])]
        texts, tweaks = _without_nulls(texts, nulls), None
        options = {name: field[name] for name in COLUMN_OPTIONS if name in field}
        fixed = "/".join(filter(None, [first, field.get("tweak")]))
        if sources is not None:
            tweaks = [
                None
                if source is None or (len(source) >= 32 and MAY_BE_RESPELLED.fullmatch(source))
                else (fixed and f"{fixed}/") + source
                for source in _without_nulls(sources, self.definition["nulls"])
            ]
            texts = [tweak and text for tweak, text in zip(tweaks, texts, strict=True)]
        elif fixed:
            options["tweak"] = fixed
        if not any(texts):
            return texts
        try:
            converted = convert_column(
                self.client._transport, self.operation, texts, tweaks, options, "null", self._premise
            )
        except CroupierError as error:
            # A place in Spark's batch would only mislead.
            raise CroupierError(error.code, error.detail, error.retry_after) from None
        return _without_nulls(converted, nulls) if self.operation == "tokenize" else converted

    @property
    def _premise(self) -> Premise:
        # A field that a reload has moved to `keep` would come back in clear.
        return Premise(f"/policies/{quote(self.request['policy'], safe='')}", self.definition, POLICY_CHANGED)


def _without_nulls(texts: Texts, nulls: list[str]) -> Texts:
    bare = {"", *(null.strip(BLANKS) for null in nulls)}
    return [None if text is None or text.strip(BLANKS) in bare else text for text in texts]
