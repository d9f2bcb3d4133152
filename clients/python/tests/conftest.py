import json
import os
import shutil
import socket
import sys

import pytest

import croupier
from support import CONFIG, KEYS, MAIN, Proxy, Service, run_cli


def pytest_sessionfinish(session):
    """With REQUIRE_ALL_TESTS, as in CI, a test that is skipped for a missing package fails the run."""
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("REQUIRE_ALL_TESTS"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def deployment(tmp_path_factory):
    """A config, and a keyring whose primary is version 1, the vectors' key, beside a version 2."""
    if not (shutil.which("node") and MAIN.exists()):
        pytest.skip("the service needs Node, and `npm run build`")
    folder = tmp_path_factory.mktemp("deployment")
    (folder / "config.json").write_text(json.dumps(CONFIG))
    (folder / "kek").write_text(os.urandom(32).hex())
    (folder / "kek").chmod(0o600)
    run_cli(folder, "keys", "import", "--kms", f"file:{folder / 'kek'}")
    run_cli(folder, "keys", "add")
    return folder


@pytest.fixture(scope="session")
def service(deployment):
    started = Service(deployment)
    yield started
    started.stop()


@pytest.fixture
def start_service(deployment, tmp_path, request):
    """Starts a replica with files of its own, which the test may change or kill."""

    def start(**variables):
        started = Service(shutil.copytree(deployment, tmp_path / os.urandom(4).hex()), **variables)
        request.addfinalizer(started.stop)
        return started

    return start


@pytest.fixture
def start_proxy(service, request):
    def start(*script, to=service):
        started = Proxy(to, *script)
        request.addfinalizer(started.stop)
        return started

    return start


@pytest.fixture
def dead_url():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def client(service):
    with croupier.Client(service.url, KEYS["all"]) as opened:
        yield opened


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Two executors in processes of their own. The UI and the event log are on, since one test searches them."""
    pyspark = pytest.importorskip("pyspark")
    if not shutil.which("java"):
        pytest.skip("Spark needs Java")
    home, folder = os.path.dirname(pyspark.__file__), tmp_path_factory.mktemp("spark")
    (folder / "events").mkdir()
    scala = "2.12" if pyspark.__version__.startswith("3.") else "2.13"
    os.environ.update(SPARK_HOME=home, SPARK_SCALA_VERSION=scala, PYSPARK_PYTHON=sys.executable)
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", SPARK_LOCAL_DIRS=str(folder))
    # The jobs are too short to repay Java's optimizing compiler.
    quick_start = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.extraJavaOptions": quick_start,
        "spark.executor.extraJavaOptions": quick_start,
        "spark.eventLog.enabled": "true",
        "spark.eventLog.compress": "false",
        "spark.eventLog.dir": (folder / "events").as_uri(),
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.sql.session.timeZone": "America/Los_Angeles",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.task.maxFailures": "2",
        "spark.ui.port": "0",
        "spark.ui.showConsoleProgress": "false",
    }
    from pyspark.sql import SparkSession

    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    yield session
    session.stop()
