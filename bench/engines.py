"""Rows a second in DuckDB and Spark: Croupier's SQL function, the same with no service call, and a UDF over ff3.

    npm run build
    pip install './clients/python[duckdb,spark]' ff3
    python bench/engines.py [duckdb] [spark] [--rows N]

Each query makes SSNs, tokenizes them, and sums the tokens' lengths. Spark also does so by policies.
The service runs on the same machine.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

import croupier

MAIN = Path(__file__).resolve().parents[1] / "dist/cli/main.js"
KEY = bytes(range(32)).hex()
ROUNDS = 3
# ff3 runs in each executor, so the service gets a worker for each.
EXECUTORS = 2
# Multiplying by a prime scatters the rows over the serial numbers, with none twice in 800 million.
NUMBER = "CAST(100000000 + id * 7919 % 800000000 AS STRING)"
SSN = f"concat(substr({NUMBER}, 1, 3), '-', substr({NUMBER}, 4, 2), '-', substr({NUMBER}, 6, 4))"

POLICIES = {
    "a policy": {"fields": {"ssn": "ssn"}, "keep": ["id"]},
    "a policy with tweakField": {"fields": {"ssn": {"format": "ssn", "tweakField": "id"}}, "keep": ["id"]},
    "a policy with patterns": {"patterns": {"fields": {"*ssn": "ssn"}}, "keep": ["id"]},
}
TWEAKED = "croupier_tokenize with a tweak"
# The function that makes each policy's tokens.
PEERS = {"a policy": "croupier_tokenize", "a policy with tweakField": TWEAKED}

# Runs a function over so many rows, and gives the sum of its results' lengths.
Engine = Callable[[str, int], int]


def no_call(values: pa.Array, formats: pa.Array) -> pa.Array:  # type: ignore[type-arg]
    """Pays for the trip into Python and back, and for nothing else."""
    return pa.array(values.to_pylist(), pa.string())


def with_ff3(values: pa.Array, formats: pa.Array) -> pa.Array:  # type: ignore[type-arg]
    """ff3 at its best: Arrow batches, and one cipher for each."""
    from ff3 import FF3Cipher  # type: ignore[import-untyped]

    cipher = FF3Cipher(KEY[:32], "D8E7920AFA330A")
    ssns: list[Any] = values.to_pylist()
    digits = [cipher.encrypt(ssn.replace("-", "")) for ssn in ssns]
    return pa.array([f"{token[:3]}-{token[3:5]}-{token[5:]}" for token in digits], pa.string())


@contextmanager
def running_service() -> Iterator[tuple[str, int]]:
    with tempfile.NamedTemporaryFile("w") as config:
        json.dump({"policies": {name.replace(" ", "-").lower(): POLICIES[name] for name in POLICIES}}, config)
        config.flush()
        settings = {"MASTER_KEY": KEY, "PORT": "0", "CONFIG": config.name, "WORKERS": str(EXECUTORS)}
        environment = {"PATH": os.environ["PATH"]} | {f"CROUPIER_{name}": given for name, given in settings.items()}
        with subprocess.Popen(["node", MAIN, "serve"], env=environment, stdout=subprocess.PIPE) as process:
            try:
                yield next(line["url"] for line in map(json.loads, process.stdout or []) if "url" in line), process.pid
            finally:
                process.terminate()


@contextmanager
def duckdb_engine(url: str) -> Iterator[Engine]:
    import duckdb

    def run(function: str, rows: int) -> Any:
        return connection.sql(f"SELECT sum(length({function}({SSN}, 'ssn'))) FROM range({rows}) t(id)").fetchall()[0][0]

    connection: Any
    with duckdb.connect() as connection:
        croupier.duckdb.register(connection, url)
        for function in (no_call, with_ff3):
            connection.create_function(function.__name__, function, ["VARCHAR"] * 2, "VARCHAR", type="arrow")
        yield run


@contextmanager
def spark_engine(url: str) -> Iterator[Engine]:
    import pyspark
    from pyspark.sql import SparkSession
    from pyspark.sql.pandas.functions import arrow_udf

    def run(function: str, rows: int) -> Any:
        people = spark.range(0, rows, 1, EXECUTORS).selectExpr("id", f"{SSN} AS ssn")
        if function in POLICIES:
            safe = croupier.spark.tokenize(people, policy=function.replace(" ", "-").lower())
        elif function == TWEAKED:
            safe = people.selectExpr("croupier_tokenize(ssn, 'ssn', id) AS ssn")
        else:
            safe = people.selectExpr(f"{function}(ssn, 'ssn') AS ssn")
        return safe.selectExpr("sum(length(ssn))").collect()[0][0]

    os.environ.update(SPARK_HOME=str(Path(pyspark.__file__).parent), SPARK_SCALA_VERSION="2.13")
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
    with tempfile.TemporaryDirectory() as folder:
        settings: dict[str, Any] = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false"}
        settings |= {"spark.sql.warehouse.dir": folder, "spark.scheduler.minRegisteredResourcesRatio": "1"}
        cluster = f"local-cluster[{EXECUTORS},1,1024]"
        with SparkSession.builder.master(cluster).config(map=settings).getOrCreate() as spark:
            croupier.spark.register(spark, url)
            for function in (no_call, with_ff3):
                spark.udf.register(function.__name__, arrow_udf(function, "string"))  # type: ignore[call-overload]
            yield run


def cpu_seconds(pid: int) -> float:
    """Of a process and all that it has started, read from Linux's /proc."""
    children = []
    for thread in Path(f"/proc/{pid}/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):
            children += (thread / "children").read_text().split()
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_seconds, map(int, children)))


def report(engine: Engine, service_pid: int, rows: int, *, has_policies: bool) -> None:
    def clocks() -> tuple[float, float, float]:
        return time.perf_counter(), cpu_seconds(service_pid), cpu_seconds(os.getpid())

    def micros_a_row(function: str, count: int) -> list[float]:
        """By the clock, in the service's CPU time, and in that of the service and the engine together."""
        before = clocks()
        assert engine(function, count) == len("123-45-6789") * count
        return [1e6 * (end - start) / count for start, end in zip(before, clocks(), strict=True)]

    # ff3 gets fewer rows, but runs about as long, so that starting a query is as small a share of its time.
    runs = [("with_ff3", rows), ("no_call", 10 * rows), ("croupier_tokenize", rows), ("croupier_tokenize", 10 * rows)]
    runs += [(function, 10 * rows) for function in (TWEAKED, *PEERS)] if has_policies else []
    runs += [("a policy with patterns", rows)] if has_policies else []
    for function, count in runs:
        micros_a_row(function, count // 5)
    rounds = [[micros_a_row(*run) for run in runs] for _ in range(ROUNDS)]
    costs = [[statistics.median(times) for times in zip(*run, strict=True)] for run in zip(*rounds, strict=True)]

    print("| Function | Rows | Rows a second | Times ff3's rate | Service's CPU, µs a row | All CPU, µs a row |")
    print("|---|--:|--:|--:|--:|--:|")
    for (function, count), (micros, cpu, all_cpu) in zip(runs, costs, strict=True):
        rates = f"{1e6 / micros:,.0f} | {costs[0][0] / micros:.1f}"
        print(f"| {function} | {count:,} | {rates} | {cpu:.1f} | {all_cpu:.1f} |")
    small, large = costs[2][0], costs[3][0]
    print(f"\nAt ten times the rows, a row costs {large / small:.2f} times as much.")
    at_most_rows = {function: cost for (function, _), cost in zip(runs, costs, strict=True)}
    for policy, peer in PEERS.items() if has_policies else []:
        clock, _, cpu = (own / other for own, other in zip(at_most_rows[policy], at_most_rows[peer], strict=True))
        print(f"With {policy}, Spark takes {clock:.2f} times as long as {peer}, and {cpu:.2f} times the CPU time.")
    print(f"By croupier_tokenize, a billion rows take {1000 * large / 60:.0f} minutes on this machine.\n", flush=True)


def main() -> None:
    engines = {"duckdb": duckdb_engine, "spark": spark_engine}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("engines", nargs="*", default=list(engines), help="duckdb, spark or both")
    parser.add_argument("--rows", type=int, default=200_000, help="rows in the smaller run")
    arguments = parser.parse_args()
    if not set(arguments.engines) <= set(engines):
        parser.error("The engines are duckdb and spark.")
    with running_service() as (url, pid):
        for name in arguments.engines:
            print(f"## {name}: medians of {ROUNDS} rounds on {os.cpu_count()} cores\n")
            with engines[name](url) as engine:
                report(engine, pid, arguments.rows, has_policies=name == "spark")


if __name__ == "__main__":
    main()
