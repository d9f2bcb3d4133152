"""Policies that take whole rows, planned and run as in Spark, but without Java."""

from datetime import timedelta
from decimal import Decimal

import pytest

import croupier
from support import SSN, SSN_TOKEN, all_that_shows

pa = pytest.importorskip("pyarrow")
pytest.importorskip("pyspark")

from pyspark.sql.pandas.types import from_arrow_schema  # noqa: E402

from croupier._policy_call import PolicyCall  # noqa: E402
from croupier._policy_settings import check_settings, needs_whole_rows  # noqa: E402
from croupier._row_plan import plan_rows  # noqa: E402
from croupier._row_task import RowTask  # noqa: E402

PLAIN = {"fields": {}, "keep": [], "erase": []}
TEXT_MAP = pa.map_(pa.string(), pa.string())


def convert(client, batch, policy="rules", operation="tokenize", only=None, on_error="raise"):
    batch = pa.record_batch(batch) if isinstance(batch, dict) else batch
    call = PolicyCall(client, operation, client.policy(policy), {"policy": policy})
    plan_rows(call, from_arrow_schema(batch.schema), only, on_error)
    converted = RowTask(call, only, tuple(batch.schema.names)).convert(batch)
    converted.validate()
    return converted


@pytest.mark.parametrize(
    "rule",
    [{"json": ["a"]}, {"set": {"a": 1}}, {"empty": ["a"]}, {"patterns": PLAIN}, {"fields": {"a": {"cases": []}}}],
)
def test_each_rule_takes_whole_rows(rule):
    check_settings(PLAIN | rule)
    assert needs_whole_rows(PLAIN | rule) and not needs_whole_rows(PLAIN)


@pytest.mark.parametrize(
    "setting",
    [
        {"later": ["a"]},
        {"unlisted": "later"},
        {"fields": {"a": {"format": "ssn", "later": True}}},
        {"fields": {"a": {"cases": [{"later": True}]}}},
        {"patterns": {**PLAIN, "later": ["*"]}},
        {"patterns": {**PLAIN, "fields": {"*": {"later": True}}}},
    ],
)
def test_a_setting_of_a_later_release_is_refused(setting):
    with pytest.raises(croupier.SetupError, match=r"does not know: .*later\. Upgrade"):
        check_settings(PLAIN | setting)


def test_what_stays_keeps_its_bytes_and_constants_take_the_columns_type(client):
    broken = pa.array([b"", b"caf\xe9", SSN.encode()]).view(pa.string())
    kept = {
        "key": pa.array(["", "theme", "ssn"]),
        "photo": pa.array([b"", b"\xff", None]),
        "wait": pa.array([None, timedelta(1), timedelta(2)]),
        "ratio": pa.array([1.0, float("inf"), -0.0]),
        "counts": pa.array([[(1, [1])], None, [(9, [2]), (3, None)]], pa.map_(pa.int32(), pa.list_(pa.int64()))),
    }
    changed = {"value": broken, "scan": [b"", b"a", None], "salary": [None, Decimal("9.50"), None]}
    converted = convert(client, pa.record_batch(kept | changed)[1:])
    assert all(converted[name].equals(kept[name][1:]) for name in kept)
    assert converted["value"].view(pa.binary()).to_pylist() == [b"caf\xe9", SSN_TOKEN.encode()]
    assert converted.select(["scan", "salary"]).to_pydict() == {"scan": [None, None], "salary": [Decimal(0), None]}


def test_random_values_take_the_columns_type(client):
    new, absent = convert(client, {"key": ["a", "b"], "pin": [Decimal("12.50"), None]})["pin"].to_pylist()
    assert new != Decimal("12.50") and 10 <= new < 100 and absent is None


def test_what_a_case_sets_takes_the_columns_type(client):
    constant, drawn = convert(client, {"key": ["ssn", "b"], "bonus": [Decimal("12.50")] * 2})["bonus"].to_pylist()
    assert constant == 1 and drawn != Decimal("12.50") and 10 <= drawn < 100


def test_only_reads_some_fields(client):
    columns = {"key": ["ssn"], "value": [SSN_TOKEN], "doc": [f'{{"ssn": "{SSN_TOKEN}"}}']}
    assert convert(client, columns, operation="detokenize", only=["value"]).to_pydict() == columns | {"value": [SSN]}


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"own_ssn": [SSN], "home": [{"city": "x"}]}, {"policy": "strict"}, "'home.city' does not fit.*does not name"),
        ({"key": ["ssn"], "Value": [SSN]}, {}, "'Value' does not fit.*another spelling"),
        ({"Key": ["ssn"], "value": [SSN]}, {}, "read 'key', which the DataFrame lacks"),
        ({"email": ["ada@example.org"]}, {}, "none of the policy's fields"),
        ({"kin": [{"id": 1.0, "born": "1984-03-07"}]}, {}, "'kin.id' serves as a tweak"),
        ({"doc": ["{}"]}, {"on_error": "null"}, "fails whole"),
        ({"a": pa.array([[(b"k", "v")]], pa.map_(pa.binary(), pa.string()))}, {}, "cannot look into"),
        (pa.record_batch([[SSN], [SSN]], names=["doc", "doc"]), {}, "Two columns"),
    ],
)
def test_what_cannot_work_is_refused_on_the_driver(client, columns, options, message):
    with pytest.raises(croupier.SetupError, match=message):
        convert(client, columns, **options)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"doc": ['{"ssn": "SECRET"}']}, "Field 'doc.ssn': .*invalid_character"),
        ({"doc": [b'{"ssn": "SECRET"}']}, "Field 'doc'"),
        ({"password": [b"SECRET"]}, "Column 'password': .*only be kept or erased"),
        ({"password": [7]}, "Column 'password': .*does not fit"),
        ({"a": pa.array([[("SECRET", "a"), ("SECRET", "b")]], TEXT_MAP)}, "same key twice"),
        ({"a": pa.array([[("SECRET.email", "SECRET")]], TEXT_MAP)}, r"Field '\*\.email'"),
    ],
)
def test_what_fails_the_task(client, columns, message):
    with pytest.raises(croupier.CroupierError, match=message) as caught:
        convert(client, columns)
    assert "SECRET" not in all_that_shows(caught.value)
