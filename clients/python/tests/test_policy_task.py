"""What a Spark task does with its Arrow batches, run here without Java."""

import json
from decimal import Decimal

import pytest

import croupier
from support import CONFIG, KEYS, SSN, SSN_TOKEN, all_that_shows, problem

pa = pytest.importorskip("pyarrow")
pytest.importorskip("pyspark")

from pyspark.sql.pandas.types import from_arrow_schema  # noqa: E402

from croupier._arrow import array_of, texts_of  # noqa: E402
from croupier._policy_call import PolicyCall  # noqa: E402
from croupier._policy_plan import PolicyPlan  # noqa: E402
from croupier._policy_task import PolicyTask  # noqa: E402
from croupier._sql import sql_functions  # noqa: E402

BROKEN = pa.array([b"SECRET\xe9", SSN.encode()]).view(pa.string())


def tokenize(urls, definition, columns, on_error="raise"):
    batch, client = pa.record_batch(columns), croupier.Client(urls, KEYS["all"])
    plan = PolicyPlan(definition, from_arrow_schema(batch.schema), "tokenize", None, on_error)
    task = PolicyTask(PolicyCall(client, "tokenize", definition, {"policy": "loose"}), plan.columns, on_error)
    return lambda: task.convert(batch).to_pydict()


def with_policy(start_service, policy):
    service = start_service()
    (service.folder / "config.json").write_text(json.dumps({**CONFIG, "policies": {"loose": policy}}))
    service.reload()
    return service


def test_a_replica_with_another_policy_passes_nothing_in_clear(client, service, start_service):
    other = with_policy(start_service, {"keep": ["ssn"]})
    run = tokenize([service.url, other.url], client.policy("loose"), {"ssn": [SSN]})
    outcomes = set()
    for _ in range(2):
        try:
            outcomes.update(run()["ssn"])
        except croupier.SetupError:
            outcomes.add("refused")
    assert outcomes == {SSN_TOKEN, "refused"}


def test_an_answer_is_asked_for_again_if_its_policy_cannot_be_confirmed(client, start_proxy):
    proxy = start_proxy(None, problem(503, "overloaded"))
    assert tokenize(proxy.url, client.policy("loose"), {"ssn": [SSN]})() == {"ssn": [SSN_TOKEN]}
    assert [path for path, _ in proxy.requests] == ["/tokenize/column", "/policies/loose"] * 2


@pytest.mark.parametrize("unlisted", ["keep", "erase"])
def test_names_with_dots_are_treated_as_the_service_treats_them(start_service, unlisted):
    fields, keep = {"ssn": "ssn", "cards[].number": "pan"}, ["home.state", "extra"]
    service = with_policy(start_service, {"fields": fields, "keep": keep, "erase": ["home"], "unlisted": unlisted})
    client = croupier.Client(service.url, KEYS["all"])

    def as_task(record):
        converted = tokenize(service.url, client.policy("loose"), {name: [record[name]] for name in record})()
        return {name: converted[name][0] for name in converted}

    record = {"ssn": SSN, **dict.fromkeys(["home.street", "home.state", "home.state.code", "extra.a[]", "a.b"], "x")}
    assert (
        as_task(record) == service.post("/tokenize/records", policy="loose", records=[record])["results"][0]["record"]
    )
    for name in ("cards.0.number", "cards.number", "ssn.old", "ssn[]"):
        assert client.tokenize_records([{"ssn": SSN, name: "x"}], policy="loose").failed == 1
        with pytest.raises(croupier.SetupError, match="another shape"):
            as_task({"ssn": SSN, name: "x"})


@pytest.mark.parametrize("tweak", [None, "", "acme"])
@pytest.mark.parametrize("operation", ["tokenize", "detokenize"])
def test_the_shortcut_through_columns_gives_what_records_give(service, start_proxy, operation, tweak):
    uuid = "6f9619ff-8b86-4011-b42d-00c04fc964ff"
    padded = [f"{chr(code)}N/A" for code in (*range(0x21), 0x85, 0xA0, 0x1680, 0x180E, *range(0x2000, 0x2060), 0xFEFF)]
    texts = [SSN, "Ada", None, "", " \u3000", "none", SSN_TOKEN, "12", *padded]
    ids = ["7", uuid, uuid.upper(), f"{{{uuid}}}", uuid.replace("-", ""), f"{uuid}\n", " N/A", " a ", None, "t" * 2000]
    rows = [(text, "7") for text in texts] + [(SSN, one) for one in ids]
    definition = croupier.Client(service.url, KEYS["all"]).policy("options")
    columns = {name: [text for text, _ in rows] for name in definition["fields"]} | {"id": [one for _, one in rows]}
    batch, proxy = pa.record_batch(columns), start_proxy()
    request = {"policy": "options"} | ({} if tweak is None else {"tweak": tweak})
    plan = PolicyPlan(definition, from_arrow_schema(batch.schema), operation, None, "null")
    call = PolicyCall(croupier.Client(proxy.url, KEYS["all"]), operation, definition, request)
    converted = PolicyTask(call, plan.columns, "null").convert(batch).to_pydict()

    for name in definition["fields"]:
        results = service.post(f"/{operation}/records", **request, records=[{name: t, "id": i} for t, i in rows])
        assert converted[name] == [result.get("record", {}).get(name) for result in results["results"]], name
    assert [path for path, _ in proxy.requests].count(f"/{operation}/column") == len(definition["fields"])
    sent_as_records = [record for body in proxy.bodies() for record in body.get("records", [])]
    assert {"tweaked": SSN} not in sent_as_records and {"by_id": SSN, "id": uuid} not in sent_as_records


def test_bytes_that_are_not_utf8_are_a_bad_value(client, service):
    definition = client.policy("loose")
    assert tokenize(service.url, definition, {"ssn": BROKEN}, "null")() == {"ssn": [None, SSN_TOKEN]}
    with pytest.raises(croupier.CroupierError, match="Column 'ssn'") as caught:
        tokenize(service.url, definition, {"ssn": BROKEN})()
    assert "SECRET" not in all_that_shows(caught.value)

    function, _ = sql_functions(service.url, KEYS["all"], "null", {})
    arguments = {"format": pa.array(["ssn"] * 2), "label": pa.array(["ssn"] * 2)}
    assert function(BROKEN, arguments).to_pylist() == [None, SSN_TOKEN]
    tweaked = function(pa.array([SSN] * 2), {**arguments, "tweak": BROKEN})
    assert tweaked.to_pylist() == [None, service.token(SSN, format="ssn", tweak=SSN)]


@pytest.mark.parametrize(
    ("format", "kind", "cell_of"),
    [
        ("number", pa.float64(), lambda n: (n - 100) * 37 / 100),
        ("number", pa.float32(), lambda n: n / 10),
        ("number", pa.decimal128(10, 2), lambda n: Decimal(n * 37 - 3700) / 100),
        ("number", pa.decimal128(38, 18), lambda n: Decimal(n) / 10**9),
        ("timestamp", pa.timestamp("us", "America/Los_Angeles"), lambda n: 1_604_200_000 * 10**6 + n * 600_000_100),
        ("timestamp", pa.timestamp("us"), lambda n: (n - 100) * 10**13),
    ],
)
def test_typed_columns_come_back_exactly(client, format, kind, cell_of):
    clear = pa.array([None, *map(cell_of, range(200))], kind)
    tokens = array_of(client.tokenize_column(texts_of(clear).to_pylist(), format=format), kind)
    assert not tokens.equals(clear)
    assert array_of(client.detokenize_column(texts_of(tokens).to_pylist(), format=format), kind).equals(clear)
