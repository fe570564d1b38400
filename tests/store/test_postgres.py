"""Servers that are set up otherwise than by default, and writers that meet."""

import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from socket import create_server

import psycopg
import pytest
from sqlalchemy import text

from pipeline.errors import StoreError
from pipeline.settings import Settings
from pipeline.store import open_database, outbox
from tests.delivery.posting import configure, queue
from tests.mailserver import MailServer
from tests.postgres import Cluster


def opened(url, folder):
    return open_database(Settings(folder=folder, database=url))


def run_sql(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement.format(database=connection.info.dbname))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def url(postgres, desk, monkeypatch):
    monkeypatch.setenv("FLEETREL_DB", own := postgres.new_database())
    return own


def test_mail_is_sent_whatever_the_date_style(url, desk):
    run_sql(url, "ALTER DATABASE {database} SET DateStyle = 'German, DMY'")
    with MailServer() as server:
        configure(desk, server.port)
        queue(desk)
        desk.run("send")
    assert len(server.received) == 1


def test_a_session_asks_the_server_to_notice_that_its_host_has_vanished(postgres, tmp_path):
    with create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with Cluster(postgres.binaries) as cluster:  # keepalives exist only over TCP
        cluster.stop()
        cluster.options += f" -c listen_addresses=127.0.0.1 -p {port}"
        cluster.start()
        with opened(f"postgresql://fleetrel@127.0.0.1:{port}/postgres", tmp_path).read() as connection:
            idle, interval, count = (
                int(connection.scalar(text(f"SHOW tcp_keepalives_{name}")))
                for name in ("idle", "interval", "count")
            )
    assert idle + interval * count == 120


def test_a_missing_right_is_not_blamed_on_the_password(url, tmp_path):
    run_sql(url, "CREATE ROLE guest LOGIN", "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    with pytest.raises(StoreError, match="GRANT ALL ON SCHEMA") as refused:
        opened(url.replace("fleetrel@", "guest@"), tmp_path)
    assert "password" not in str(refused.value)


def test_a_sender_waits_for_a_comment_that_changes_its_mail_and_says_so(url, desk, monkeypatch, caplog):
    configure(desk, 25)
    queue(desk)
    database = desk.database()
    monkeypatch.setattr("pipeline.store.database._SILENT_SECONDS", 0)

    def claim():
        with database.write("outbox") as connection:
            outbox.set_claim(connection, 1, "a sender")

    with ThreadPoolExecutor(1) as pool, database.write("reviews") as connection:
        name = outbox.message(connection, 1).name
        sender = pool.submit(claim)
        wait_until(lambda: sender.done() or "Waiting for another process" in caplog.text)
        outbox.outdate(connection, [name])
    sender.result()
    with database.read() as connection:
        message = outbox.message(connection, 1)
    assert (message.terms, message.claim) == ({}, "a sender")


def test_a_clash_is_not_blamed_on_the_password(url, desk):
    configure(desk, 25)
    queue(desk)
    with (
        pytest.raises(StoreError, match="changed the same rows"),
        desk.database().write("jobs") as connection,
    ):
        outbox.message(connection, 1)
        run_sql(url, "UPDATE messages SET claim = 'another'")
        outbox.set_claim(connection, 1, None)


@contextmanager
def pooled(cluster, mode):
    """The URL of a new database behind PgBouncer."""
    if not (program := shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")):
        pytest.skip("PgBouncer is not installed")
    folder, name = cluster.folder, cluster.new_database().partition("@/")[2].partition("?")[0]
    (folder / "pool.ini").write_text(
        f"[databases]\n{name} = host={folder} user=fleetrel\n[pgbouncer]\nlisten_addr =\nlisten_port = 6432\n"
        f"unix_socket_dir = {folder}\nauth_type = any\npool_mode = {mode}\n"
    )
    (socket := folder / ".s.PGSQL.6432").unlink(missing_ok=True)
    user = ["-u", "nobody"] if cluster.as_owner else []
    with subprocess.Popen([program, "-q", *user, folder / "pool.ini"]) as process:
        try:
            wait_until(socket.exists)
            yield f"postgresql://fleetrel@/{name}?host={folder}&port=6432"
        finally:
            process.kill()


def test_a_pooler_is_refused_in_transaction_mode_and_serves_in_session_mode(postgres, desk, monkeypatch):
    with pooled(postgres, "transaction") as url:
        monkeypatch.setenv("FLEETREL_DB", url)
        assert "pool_mode = session" in desk.run("loads", code=1).err
    with pooled(postgres, "session") as url:
        monkeypatch.setenv("FLEETREL_DB", url)
        desk.run("check")
        desk.run("run")
