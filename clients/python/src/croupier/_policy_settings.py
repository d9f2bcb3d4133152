"""The settings of a policy that this package knows. To ignore another could leave a column in clear."""

from collections.abc import Iterator

from ._errors import SetupError
from ._json import Fields

ROW_SECTIONS = frozenset({"json", "set", "empty", "patterns"})
ROW_OPTIONS = frozenset({"cases", "keepPrefixes", "keepSuffixes"})
SECTIONS = frozenset({"fields", "keep", "erase", "json", "set", "empty"})
SETTINGS = SECTIONS | {"name", "nulls", "unlisted", "patterns"}
OPTIONS = frozenset(
    {"format", "spec", "otherwise", "keepPrefixes", "keepSuffixes", "keyVersion", "tweak", "tweakField", "nulls"}
    | {"find", "finder", "keepWords", "take"}
)


def check_settings(definition: Fields) -> None:
    unknown = sorted(set(_unknown_in(definition)))
    if unknown:
        names = ", ".join(unknown)
        raise SetupError(f"The policy has a setting that this package does not know: {names}. Upgrade the package.")


def needs_whole_rows(definition: Fields) -> bool:
    """Whether it has a rule that only the service can lay over a row."""
    has_row_options = any(field.keys() & ROW_OPTIONS for field in definition["fields"].values())
    return has_row_options or not ROW_SECTIONS.isdisjoint(definition)


def constants_of(definition: Fields) -> Iterator[str | float | bool]:
    """What `set` writes, as a rule or in a case. A random value is none."""
    for sections in (definition, definition.get("patterns", {})):
        cases = [case for field in sections.get("fields", {}).values() for case in field.get("cases", [])]
        for setting in (*sections.get("set", {}).values(), *(case["set"] for case in cases if "set" in case)):
            if not isinstance(setting, dict):
                yield setting


def _unknown_in(definition: Fields) -> Iterator[str]:
    patterns = definition.get("patterns", {})
    yield from definition.keys() - SETTINGS
    yield from patterns.keys() - SECTIONS
    if definition.get("unlisted") not in (None, "keep", "erase"):
        yield f"unlisted: {definition['unlisted']}"
    for field in (*definition["fields"].values(), *patterns.get("fields", {}).values()):
        yield from field.keys() - OPTIONS - {"cases"}
        for case in field.get("cases", []):
            yield from case.keys() - OPTIONS - {"when", "keep", "erase", "set"}
