"""Each program that runs exports, as a fixture. `consumer` and `database` go through them all."""

import os

import pytest

from tests.export import consumers, servers

# The names that end in `shared` run the SQL that has no dialect. `make spark` runs Spark alone.
DATABASES = ["sqlite", "duckdb", "postgres", "mariadb"]
DATABASES += ["sqlite_shared", "duckdb_shared", "postgres_shared"]
CONSUMERS = [*DATABASES, "python", "jpmml"]
if os.environ.get("SRG_SPARK"):
    CONSUMERS = DATABASES = ["spark"]


@pytest.fixture(params=CONSUMERS)
def consumer(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=DATABASES)
def database(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def session_folder(tmp_path_factory):
    """One for all of xdist's workers."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def sqlite():
    return consumers.Sqlite("sqlite")


@pytest.fixture(scope="session")
def sqlite_shared():
    return consumers.Sqlite(None)


@pytest.fixture(scope="session")
def duckdb():
    return consumers.DuckDb("duckdb")


@pytest.fixture(scope="session")
def duckdb_shared():
    return consumers.DuckDb(None)


@pytest.fixture(scope="session")
def postgres_connection(session_folder):
    import pg8000.dbapi

    def connect(port):
        connection = pg8000.dbapi.connect("srg", servers.HOST, "postgres", port)
        connection.autocommit = True
        return connection

    with servers.running(servers.postgres_command, connect, session_folder / "postgres") as opened:
        yield opened


@pytest.fixture(scope="session")
def postgres(postgres_connection):
    return consumers.Postgres(postgres_connection, "postgres")


@pytest.fixture(scope="session")
def postgres_shared(postgres_connection):
    return consumers.Postgres(postgres_connection, None)


@pytest.fixture(scope="session")
def mariadb(session_folder):
    import pymysql

    def connect(port):
        return pymysql.connect(host=servers.HOST, port=port, user="srg", ssl_disabled=True)

    with servers.running(servers.mariadb_command, connect, session_folder / "mariadb") as opened:
        opened.cursor().execute("CREATE DATABASE IF NOT EXISTS srg")
        opened.select_db("srg")
        yield consumers.MariaDb(opened, "mysql")


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    settings = {
        "spark.driver.host": servers.HOST,
        "spark.driver.bindAddress": servers.HOST,
        # One session compiles every test's query, which outgrows the default of 1 GB.
        "spark.driver.memory": "4g",
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.sql.session.timeZone": "Asia/Kathmandu",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
    }
    with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as session:
        yield consumers.Spark(session)


@pytest.fixture(scope="session")
def python():
    return consumers.Python()


@pytest.fixture(scope="session")
def jpmml():
    evaluator = consumers.Jpmml()
    yield evaluator
    evaluator.close()


@pytest.fixture(scope="session")
def pypmml():
    evaluator = consumers.PyPmml()
    yield evaluator
    evaluator.close()
