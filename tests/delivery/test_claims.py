"""Two senders never both send a message, and a sender that dies holds nothing up."""

import os
import signal
import threading

import pytest

from pipeline.delivery import attempt, claims
from pipeline.delivery.rounds import deliver
from pipeline.errors import StoreError
from pipeline.store import outbox
from tests.delivery.posting import NOW, ONE, configure, queue, states
from tests.postgres import Cluster
from tests.processes import after, die, ended, in_a_process

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these tests fork and send signals")


def test_a_second_sender_leaves_a_message_to_the_first_whatever_became_of_locks(any_desk, server):
    configure(any_desk, server.port)
    queue(any_desk)
    arrived, go_on = threading.Event(), threading.Event()
    server.at_data = lambda: (arrived.set(), go_on.wait(60))
    first = in_a_process()
    assert arrived.wait(60)
    server.at_data = None
    for lock in any_desk.folder.glob("*-lock"):
        lock.unlink()
    if not any_desk.database().file:
        with any_desk.database().read() as connection:
            others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
            assert connection.exec_driver_sql(f"SELECT pg_terminate_backend(pid, 9000) {others}").all()
    assert any_desk.run("run").out == ""
    assert "being sent" in any_desk.run("send", code=3).err
    go_on.set()
    assert (ended(first), len(server.received), states(any_desk)) == (0, 1, ["sent"])


def test_what_the_server_took_while_postgresql_was_down_is_not_sent_again(
    desk, server, postgres, monkeypatch
):
    monkeypatch.setattr(attempt, "RESTART_SECONDS", 0)
    with Cluster(postgres.binaries) as cluster:
        monkeypatch.setenv("FLEETREL_DB", cluster.new_database())
        configure(desk, server.port)
        queue(desk)
        server.at_data = cluster.stop
        desk.run("send", code=1)
        cluster.start()
        desk.run("send")
        assert (len(server.received), states(desk)) == (1, ["sent"])
    assert not list(desk.folder.glob(".fleetrel/sent-*"))


@pytest.mark.parametrize(
    ("step", "copies"), [("attempt.addressed", 1), ("attempt.hand_over", 2), ("claims.keep_receipt", 1)]
)
def test_the_claim_of_a_killed_sender_is_taken_over_at_once(any_desk, server, monkeypatch, step, copies):
    configure(any_desk, server.port)
    queue(any_desk)
    killed = in_a_process(lambda: after(monkeypatch, f"pipeline.delivery.{step}", die), "send")
    assert ended(killed) == -signal.SIGKILL
    any_desk.run("send")
    identities = [message["Message-ID"] for message in server.to(ONE)]
    assert identities == [identities[0]] * copies


def test_the_claim_of_another_machine_stands_until_its_lease_ends(any_desk, server):
    configure(any_desk, server.port)
    queue(any_desk)
    for age, sent in ((claims.LEASE * 0.9, 0), (claims.LEASE, 1)):
        with any_desk.database().write("outbox") as connection:
            outbox.change(connection, 1, claim="elsewhere 1 a", claimed_at=outbox.clock(connection) - age)
        any_desk.run("send", code=0 if sent else 3)
        assert len(server.received) == sent


def test_a_sender_that_has_lost_its_claim_stops_before_the_data(any_desk, server, monkeypatch):
    def taken_over():
        with any_desk.database().write("outbox") as connection:
            outbox.set_claim(connection, 1, "elsewhere 1 a")

    configure(any_desk, server.port)
    queue(any_desk)
    after(monkeypatch, "pipeline.delivery.attempt.addressed", taken_over)
    with pytest.raises(StoreError, match="taken over"):
        deliver(any_desk.database(), any_desk.settings, NOW)
    assert server.received == []


def test_settings_that_change_during_a_round_hold_for_the_next_message(desk, server):
    configure(desk, server.port, more="[schedule]\nsettle_seconds = 0")
    for subject in ("January", "February"):
        queue(desk, subject)
    server.at_data = lambda: configure(desk, server.port, to=())
    desk.run("send", code=3)
    assert server.subjects(ONE) == ["January"]
