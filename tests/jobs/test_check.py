import pytest

from tests.office import QUIET


def test_check_sends_only_when_asked(office):
    assert all(row["ok"] for row in office.desk.json("check"))
    assert office.server.connections == 1 and not office.server.received
    office.desk.run("check --to me@example.org")
    assert office.subjects("me@example.org") == ["fleetrel: A test message"]
    office.server.refuse = {"me@example.org": "550 No relaying"}
    assert "550 No relaying" in office.desk.run("check --to me@example.org", code=1).out


def test_check_names_every_part_that_fails(office):
    office.months("2023-01", QUIET)
    office.run()
    office.configure("""
        [feeds.north]
        layout = "absent.toml"
        inbox = "unmounted"
        [audiences.manufacturer]
        fleets = ["Q40"]
        """)
    failed = {row["part"]: row["detail"] for row in office.desk.json("check", code=1) if not row["ok"]}
    assert list(failed) == ["feeds", "folders", "audiences"]
    assert "Did you mean 'Q400'?" in failed["audiences"]
    assert "FAILED database" in office.desk.run("check --db nowhere/fleet.db", code=1).out


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('[schedule]\nreviews = ["0 6 5 * *"]', 'like "monthly on the 5th at 06:00"'),
        ('[schedule]\nreviews = ["monthly on the 32nd"]', "is not a schedule"),
        ('[schedule]\nreviews = ["monthly", "monthly on the 9th"]', "reviewed once"),
        ('[audiences.experts]\nto = ["a@example.org, b@example.org"]', "is not one mail address"),
        ('[mail]\nsender = "a@example.org\\nBcc: b@example.org"', "is not one mail address"),
        ('[mail]\nhost = "mail.test"', "needs a sender"),
        ('[mail]\nhost = "mail.test:587"', "The port has its own setting"),
        ('[mail]\nhost = "mail.test"\nsender = "a@b.test"\nuser = "a"\nsecurity = "none"', "unencrypted"),
        ('[mail]\npassword = "s3cret!"', "Did you mean 'password_env'?"),
        ('[mail]\npassword_env = "s3cret!"', "not the password itself"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_way_out(desk, settings, said):
    desk.configure(settings)
    refusal = desk.run("status", code=1).err
    assert said in refusal and "s3cret" not in refusal


@pytest.mark.parametrize("encoding", ["WIN1252", "SQL_ASCII"])
def test_a_postgresql_database_that_is_not_utf8_fails_check_and_takes_no_move(desk, postgres, encoding):
    url = postgres.new_database(f"ENCODING {encoding} TEMPLATE template0")
    assert f"has the encoding {encoding}" in desk.run("check --db", url, code=1).out
    desk.database()
    assert "--template template0" in desk.run("move", url, code=1).err
