"""The SQL functions on a real Spark, with two executors and two replicas."""

import json
import os
import signal
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import croupier
from support import KEYS, SSN, SSN_TOKEN, direct, eventually, problem, ssns

pyspark = pytest.importorskip("pyspark")
SPARK = tuple(map(int, pyspark.__version__.split(".")[:2]))


def column(spark, query):
    return [row[0] for row in spark.sql(query).collect()]


def view(spark, name, **columns):
    rows = list(zip(*columns.values(), strict=True))
    spark.createDataFrame(rows, list(columns)).repartition(4).createOrReplaceTempView(name)


def test_tokens_are_the_services_and_tables_still_join(spark, service, start_service, start_proxy):
    replicas = [start_proxy(), start_proxy(to=start_service())]
    croupier.spark.register(spark, [replica.url for replica in replicas], KEYS["all"], max_batch_items=50)
    values = ssns(1000)
    view(spark, "people", n=range(1001), ssn=[*values, None])
    view(spark, "claims", claim=range(900), ssn=[*values[::3], *values[::2], *ssns(2000)[-66:]])

    safe = "SELECT n, croupier_tokenize(ssn, 'ssn') AS token FROM people"
    rows = sorted(spark.sql(f"SELECT *, croupier_detokenize(token, 'ssn') FROM ({safe})").collect())
    assert [row[1] for row in rows] == [*service.tokens(values, format="ssn"), None]
    assert [row[2] for row in rows] == [*values, None]

    safe_claims = "SELECT claim, croupier_tokenize(ssn, 'ssn') AS token FROM claims"
    joined = spark.sql(f"SELECT n, claim FROM ({safe}) JOIN ({safe_claims}) USING (token)").collect()
    assert sorted(joined) == sorted(spark.sql("SELECT n, claim FROM people JOIN claims USING (ssn)").collect())
    assert len(joined) == 834
    for replica in replicas:
        assert {path for path, _ in replica.requests} - {"/formats"} == {"/tokenize/column", "/detokenize/column"}
        assert 3 * len(replica.peers) < len(replica.requests)


def test_optional_arguments_and_null(spark, service):
    croupier.spark.register(spark, service.url, KEYS["all"], on_error="null")
    [row] = spark.sql(f"""
        SELECT croupier_tokenize(v, 'ssn', t), croupier_tokenize(v, 'ssn', 'a', 2),
            croupier_tokenize(dirty, 'ssn', '', '', 'words'), croupier_tokenize(dirty, 'ssn'),
            croupier_detokenize('{SSN_TOKEN}', 'ssn', '', '', '', 'last4'), croupier_tokenize(NULL, 'ssn')
        FROM VALUES ('{SSN}', 7L, '12-345 x') AS r(v, t, dirty)""").collect()
    assert list(row) == [
        service.token(SSN, format="ssn", tweak="7"),
        service.token(SSN, format="ssn", tweak="a", keyVersion=2),
        service.token("12-345 x", format="ssn", otherwise="words"),
        None,
        "***-**-6789",
        None,
    ]


def test_named_arguments(spark, service):
    croupier.spark.register(spark, service.url, KEYS["all"])
    query = f"SELECT croupier_tokenize('{SSN}', 'ssn', key_version => 2, tweak => 'a')"
    if SPARK < (4, 1):
        # Above all, Spark must not drop the names and pass the arguments by place.
        with pytest.raises(Exception, match=r"NAMED_PARAMETER|key_version => 2"):
            column(spark, query)
        return
    assert column(spark, query) == [service.token(SSN, format="ssn", tweak="a", keyVersion=2)]
    with pytest.raises(Exception, match="The arguments of croupier_tokenize are: value, format"):
        column(spark, query.replace("tweak", "twaek"))


def test_a_tweak_beside_a_null_one_is_spelled_as_ever(spark, service):
    """pandas turns the integers of a batch that has a null into floats, which print as 7.0 and round above 2^53."""
    croupier.spark.register(spark, service.url, KEYS["all"], on_error="null")

    def tokens(tweak):
        call = f"croupier_tokenize('{SSN}', 'ssn', IF(id = 0, {tweak}, NULL))"
        return column(spark, f"SELECT {call} FROM range(0, 2, 1, 1)")

    for tweak, spelled in [("7", "7"), (1 - 2**53, str(1 - 2**53)), ("DATE '1584-03-07'", "1584-03-07")]:
        assert tokens(tweak) == [service.token(SSN, format="ssn", tweak=spelled), None]
    if SPARK < (4, 1):
        with pytest.raises(Exception, match="Cast the column to string"):
            tokens(2**53 + 1)
    else:
        assert tokens(2**53 + 1) == [service.token(SSN, format="ssn", tweak=str(2**53 + 1)), None]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("croupier_tokenize(ssn, 'ssn', '', '', '', 'ssn')", "croupier_tokenize of column 'ssn': .*invalid_character"),
        ("croupier_tokenize(ssn)", "The arguments of croupier_tokenize are: value, format"),
        ("croupier_tokenize(concat(ssn, CAST(X'E9' AS STRING)), 'words')", "not UTF-8|lone surrogate"),
        ("croupier_tokenize(map(ssn, 1), 'words')", "It takes strings"),
        ("croupier_tokenize(named_struct('a', ssn), 'words')", "It takes strings"),
        ("croupier_tokenize(ssn, 'words', 7.0D)", "a string, an integer or a date"),
    ],
)
def test_a_bad_value_or_argument_fails_the_job(spark, service, call, message):
    croupier.spark.register(spark, service.url, KEYS["all"])
    with pytest.raises(Exception, match=message) as caught:
        column(spark, f"SELECT {call} FROM (SELECT concat('SECRET', id) AS ssn FROM range(0, 1, 1, 1))")
    assert "SECRET0" not in str(caught.value)


def test_killing_a_replica_in_mid_job_loses_no_row(spark, service, start_service):
    victim, key = start_service(), KEYS["all"]
    pid, driver, attempts = victim.process.pid, os.getpid(), []

    def key_and_kill():
        # The executors ask for the key before each request, which places the kill inside a task.
        attempts.append(None)
        if os.getpid() != driver and len(attempts) == 10 and not flag.exists():
            flag.touch()
            os.kill(pid, signal.SIGKILL)
        return key

    flag = victim.folder / "killed"
    croupier.spark.register(spark, [victim.url, service.url], key_and_kill, max_batch_items=20, retries=0)
    values = ssns(2000)
    view(spark, "people", n=range(2000), ssn=values)
    rows = sorted(spark.sql("SELECT n, croupier_tokenize(ssn, 'ssn') FROM people").collect())
    assert [token for _, token in rows] == service.tokens(values, format="ssn")
    assert victim.process.wait(30) == -signal.SIGKILL


def test_a_task_that_runs_again_after_a_rotation_gives_the_same_tokens(spark, start_service, start_proxy):
    rotating = start_service()

    def rotate_and_fail(_):
        rotating.promote(2)
        return problem(500, "internal_error")

    proxy = start_proxy(None, None, rotate_and_fail, to=rotating)
    assert croupier.spark.register(spark, proxy.url, KEYS["all"], max_batch_items=1) == 1
    query = f"SELECT croupier_tokenize('{SSN}', 'ssn', '', 'primary') FROM range(0, 2, 1, 1)"
    assert column(spark, query) == [SSN_TOKEN] * 2
    assert len(proxy.bodies()) == 4
    assert rotating.post("/tokenize", value=SSN, format="ssn", keyVersion="primary")["keyVersion"] == 2


def test_a_busy_service_slows_the_job_down(spark, start_proxy):
    proxy = start_proxy(None, *[problem(429, "rate_limited"), problem(503, "overloaded")] * 2)
    croupier.spark.register(spark, proxy.url, KEYS["all"], retries=0)
    assert column(spark, f"SELECT croupier_tokenize('{SSN}', 'ssn') FROM range(0, 1, 1, 1)") == [SSN_TOKEN]
    assert len(proxy.bodies()) == 5


def test_the_key_is_in_no_plan_event_log_or_page(spark, service):
    croupier.spark.register(spark, service.url, KEYS["all"])
    frame = spark.sql(f"SELECT croupier_tokenize('{SSN}', 'ssn') AS searched, '{SSN}' AS ssn FROM range(0, 1, 1, 1)")
    frame = croupier.spark.tokenize(frame, policy="loose")
    assert [tuple(row) for row in frame.collect()] == [(SSN_TOKEN, SSN_TOKEN)]
    execution, context = frame._jdf.queryExecution(), spark.sparkContext
    context._jsc.sc().listenerBus().waitUntilEmpty()

    def page(path):
        with direct.open(context.uiWebUrl + path) as response:
            return response.read().decode()

    api = f"/api/v1/applications/{context.applicationId}"
    query = next(query for query in json.loads(page(f"{api}/sql?length=1000")) if "searched" in str(query))
    events = Path(urlsplit(context.getConf().get("spark.eventLog.dir")).path)

    def is_log(file):
        return file.is_file() and file.suffix != ".crc"

    def event_log():
        logged = "".join(file.read_text() for file in events.rglob("*app-*") if is_log(file))
        return "searched" in logged and logged

    plans = [execution.toString(), execution.analyzed().toJSON(), json.dumps(query), eventually(event_log)]
    assert all("croupier_policy" in text and "croupier_tokenize" in text for text in plans)
    paths = [f"{api}/{part}" for part in ("environment", "jobs", "stages?details=true", "allexecutors")]
    paths += ["/environment/", "/jobs/", f"/SQL/execution/?id={query['id']}"]
    for text in [*plans, *map(page, paths), str(spark.sql("SET").collect())]:
        assert KEYS["all"] not in text
        assert KEYS["all"].encode().hex() not in text.lower()
