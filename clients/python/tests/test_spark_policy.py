"""Policies on a real Spark's DataFrames."""

import json
import math
from datetime import date, datetime, timezone
from decimal import Decimal

import pytest

import croupier
from support import CONFIG, KEYS, SSN, SSN_TOKEN

SCHEMA = """
    row INT NOT NULL COMMENT 'kept', id STRING NOT NULL, ssn STRING,
    name STRUCT<given: STRING NOT NULL, title: STRING NOT NULL>,
    cards ARRAY<STRUCT<id: BIGINT, number: STRING, used: ARRAY<DATE>>>,
    born DATE, seen TIMESTAMP, local TIMESTAMP_NTZ, balance DECIMAL(20, 9), weight DOUBLE, account BIGINT,
    notes STRING, gender STRING, extra MAP<STRING, ARRAY<INT>>"""
ADA, BEN = "6f9619ff-8b86-4011-b42d-00c04fc964ff", "0b1c2d3e-4f5a-4b6c-8d7e-9f0a1b2c3d4e"
CARD = "4111 1111 1111 1111"
SEEN = datetime(2020, 6, 30, 13, 8, 7, 120000, timezone.utc)
ADAS_CARDS = [(1, CARD, [date(2020, 1, 5), None, date(2020, 2, 5)]), None, (2, CARD, None)]
ROWS = [
    (
        *(1, ADA, SSN, ("Ada", "Dr"), ADAS_CARDS, date(1984, 3, 7), SEEN, datetime(2021, 3, 14, 2, 30)),
        *(Decimal("-1234.5"), 71.5, 2**62 + 1, f"Her SSN is {SSN}.", "f", {"a": [1]}),
    ),
    (2, BEN, "N/A", None, None, *[None] * 9),
    (3, BEN, " ", ("Ben", "Mr"), [], *[None] * 3, Decimal("0.00000012"), 1e-07, 0, None, None, {}),
    (4, BEN, None, None, [(3, CARD, [date(2020, 1, 5)])], *[None] * 9),
]


def rows_of(frame):
    if "name" in frame.columns:
        # toArrow() fails on a null struct whose fields are not nullable.
        frame = frame.withColumn("name", frame["name"].cast("STRUCT<given: STRING, title: STRING>"))
    # Spark 3.5 has no public way to collect Arrow's batches.
    batches = frame.toArrow().to_batches() if hasattr(type(frame), "toArrow") else frame._collect_as_arrow()
    return sorted((row for batch in batches for row in batch.to_pylist()), key=lambda row: row["row"])


def spelled(value):
    """A row as a program would send it to the records route."""
    if isinstance(value, dict):
        return {key: spelled(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(spelled, value))
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(timezone.utc)
    if isinstance(value, Decimal | float):
        return f"{Decimal(str(value)):f}"
    if value is None or isinstance(value, bool):
        return value
    return value.isoformat() if isinstance(value, date) else str(value)


@pytest.fixture
def reach(service):
    return {"url": service.url, "api_key": KEYS["all"]}


def test_a_policy_gives_the_services_records_in_the_same_schema(spark, service, start_service):
    croupier.spark.register(spark, [service.url, start_service().url], KEYS["all"])
    patients = spark.createDataFrame(ROWS, SCHEMA)
    safe = croupier.spark.tokenize(patients, policy="patient", tweak="acme").cache()
    assert safe.schema == patients.schema
    clear, tokenized = rows_of(patients), rows_of(safe)
    results = service.post("/tokenize/records", policy="patient", tweak="acme", records=spelled(clear))["results"]
    assert spelled(tokenized) == [result["record"] for result in results]
    assert [name for name in clear[0] if clear[0][name] == tokenized[0][name]] == ["row", "extra"]

    read = croupier.spark.detokenize(safe, policy="patient", tweak="acme")
    assert read.schema == patients.schema
    assert rows_of(read) == [{**row, "gender": None} for row in clear]
    some = croupier.spark.detokenize(safe, policy="patient", tweak="acme", only=["born", "name"])
    assert rows_of(some)[0] == {**tokenized[0], "born": clear[0]["born"], "name": clear[0]["name"]}


def test_json_cases_set_empty_and_patterns_give_the_services_records(spark, service, reach):
    schema = """row INT NOT NULL, doc STRING, key STRING, value STRING NOT NULL, password STRING, is_admin BOOLEAN,
        sessions ARRAY<STRUCT<at: DATE>>, device STRUCT<os: STRING NOT NULL>, seen TIMESTAMP,
        kin ARRAY<STRUCT<id: BIGINT, Email: STRING, born: DATE>>, extra MAP<STRING, STRING>"""
    doc, mail = json.dumps({"ssn": SSN, "n": 1.5, "to": ["ada@example.org"]}), "ada@example.org"
    kin = [(7, mail, date(1984, 3, 7)), None]
    rows = [
        (1, doc, "ssn", SSN, "hunter2", True, [(date(2020, 1, 5),)], ("iOS",), SEEN, kin, {"b": "c", "email": mail}),
        (2, None, "secret", "s", None, None, None, None, None, None, None),
        (3, "null", "theme", "dark", "", False, [], None, None, [], {}),
    ]
    frame = spark.createDataFrame(rows, schema).coalesce(1)
    safe = croupier.spark.tokenize(frame, policy="rules", tweak="acme", **reach).cache()
    assert safe.dtypes == frame.dtypes
    records = spelled([row.asDict(recursive=True) for row in frame.collect()])

    def records_of(converted):
        return spelled([row.asDict(recursive=True) for row in converted.collect()])

    def answers(operation, sent):
        results = service.post(f"/{operation}/records", policy="rules", tweak="acme", records=sent)["results"]
        return [result["record"] for result in results]

    expected = answers("tokenize", records)
    expected[0]["device"] = {"os": None}
    assert records_of(safe) == expected
    assert not any(clear in json.dumps(expected) for clear in (SSN, mail, "hunter2", "1984-03-07", "2020-01-05"))
    read = records_of(croupier.spark.detokenize(safe, policy="rules", tweak="acme", **reach))
    assert read == answers("detokenize", expected)
    assert [read[0][name] for name in ("doc", "value", "extra")] == [doc, SSN, records[0]["extra"]]


def test_null_takes_only_the_bad_value_and_what_it_is_a_tweak_for(spark, service, reach):
    schema = """row INT, id STRING NOT NULL, ssn STRING, born DATE, weight DOUBLE, `name.given` STRING,
        cards ARRAY<STRUCT<id: BIGINT, number: STRING NOT NULL>>, gender STRING NOT NULL"""
    rows = [(1, "no uuid", SSN, date(1984, 3, 7), math.nan, "Ada", [(1, "4111"), (2, CARD), (None, CARD)], "f")]
    safe = croupier.spark.tokenize(spark.createDataFrame(rows, schema), policy="patient", on_error="null", **reach)
    [row] = rows_of(safe)
    assert [card["number"] for card in row.pop("cards")] == [
        None,
        service.token(CARD, format="pan-bin6", tweak="2"),
        None,
    ]
    nulls = dict.fromkeys(["id", "born", "weight", "gender"])
    assert row == {"row": 1, "ssn": SSN_TOKEN, "name.given": service.token("Ada", format="words"), **nulls}
    assert safe.schema["id"].nullable and safe.schema["gender"].nullable


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ("concat('SECRET', id) AS ssn", {}, "Column 'ssn': .*invalid_character"),
        (f"CAST(X'{b'SECRET0'.hex()}E9' AS STRING) AS ssn", {}, "Column 'ssn': .*invalid_value"),
        ("id + 100000000 AS zip", {"on_error": "null"}, "Column 'zip': A result does not fit the column's type, int64"),
        ("concat('SECRET', id) AS `name.given`", {"on_error": "null", "api_key": KEYS["writer"]}, "forbidden"),
        (f"'{SSN}' AS ssn", {"on_error": "null", "tweak": "t" * 2000}, "too_large"),
    ],
)
def test_what_fails_the_job(spark, reach, columns, options, message):
    frame = spark.range(0, 100, 1, 1).selectExpr(columns)
    with pytest.raises(Exception, match=message) as caught:
        croupier.spark.tokenize(frame, policy="loose", **{**reach, **options}).collect()
    assert "SECRET0" not in str(caught.value)


def test_a_field_that_is_moved_to_keep_does_not_pass_in_clear(spark, start_service):
    changing = start_service()
    frame = spark.range(0, 1, 1, 1).selectExpr(f"'{SSN}' AS ssn")
    safe = croupier.spark.tokenize(frame, policy="loose", url=changing.url, api_key=KEYS["all"])
    (changing.folder / "config.json").write_text(json.dumps({**CONFIG, "policies": {"loose": {"keep": ["ssn"]}}}))
    changing.reload()
    with pytest.raises(Exception, match="The policy changed"):
        safe.collect()


@pytest.mark.parametrize(
    ("policy", "schema", "message"),
    [
        ("patient", "ssn STRING, email STRING", "does not name column 'email'"),
        ("patient", "name STRUCT<given: STRING, family: STRING>", "does not name column 'name.family'"),
        ("patient", "born DATE", "tweak from 'id', which the DataFrame lacks"),
        ("loose", "zip STRING, SSN STRING", "only in case"),
        ("loose", "ssn STRING, ssn STRING", "Two columns"),
        ("loose", "ssn ARRAY<STRING>", "A field is a string"),
        ("loose", "ssn BINARY", "A field is a string"),
        ("loose", "ssn STRING, name MAP<STRING, STRING>", "paths below 'name'"),
        ("loose", "ssn STRING, name ARRAY<STRUCT<given: STRING>>", "paths below 'name'"),
        ("loose", "ssn STRING, name STRING", "paths below 'name'"),
        ("loose", "zip STRING, `ssn.old` STRING", "lies below 'ssn'"),
        ("loose", "taxid STRING", "none of the policy's fields"),
    ],
)
def test_a_schema_that_could_leak_is_refused_on_the_driver(spark, reach, policy, schema, message):
    with pytest.raises(croupier.SetupError, match=message):
        croupier.spark.tokenize(spark.createDataFrame([], schema), policy=policy, **reach)
