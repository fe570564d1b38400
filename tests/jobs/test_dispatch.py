import pytest

from tests.mailserver import everything_in, text_of
from tests.office import ADMIN, MAKER, QUIET, TEAM

ALERTS_ONLY = f'[audiences.manufacturer]\nto = ["{MAKER}"]\nfleets = ["Q400"]\nsend = "alerts"\n'


def load(office):
    office.desk.run("ingest", *sorted((office.folder / "inbox").iterdir()))


def test_review_mails_once_unless_told_otherwise(office):
    office.months("2023-01", QUIET)
    load(office)
    desk = office.desk
    desk.run("review --no-report")
    desk.run("review --no-send")
    desk.run("send")
    assert office.subjects() == []
    assert f"Mailed to {TEAM}" in desk.run("review").err
    assert "--resend" in desk.run("review").err
    assert office.subjects() == ["Reliability, February 2024: No alerts"]
    assert [row["state"] for row in desk.json("review --resend")["mail"]] == ["sent"]
    assert len({message["Message-ID"] for message in office.server.to(TEAM)}) == 2


def test_a_review_whose_mail_is_deferred_is_stored_and_needs_a_person(office):
    office.months("2023-01", QUIET)
    load(office)
    office.server.refuse = {"DATA": "451 Try later"}
    assert "451 Try later" in office.desk.run("review", code=3).err
    office.server.refuse = {}
    office.desk.run("review")
    assert office.periods() == ["February 2024"]


def test_a_mail_that_cannot_be_made_leaves_the_review_unstored(office):
    office.configure('[reports]\ntemplates = "own"')
    office.desk.write("own/mail/letter.html.j2", "{{ nothing }}")
    office.months("2023-01", QUIET)
    load(office)
    assert "letter.html.j2, line 1" in office.desk.run("review", code=1).err
    assert office.desk.json("reviews") == []


def test_a_manufacturer_sees_its_own_fleet_and_no_operator_in_any_part_of_any_mail(office):
    office.configure(
        f'[audiences.manufacturer]\nto = ["{MAKER}"]\nfleets = ["Q400"]\nanonymise = true',
        by='[["fleet"], ["fleet", "operator"]]',
    )
    office.months("2023-01", [*QUIET[:-1], 60])
    office.months("2023-01", QUIET, operator="Skerry")
    office.months("2023-01", [*QUIET[:-1], 60], "E190", "Meridian")
    office.accident("2024-02-20")
    office.accident("2024-02-21", "A2", "E190", "Meridian", "SP-LIA")
    office.run()
    office.failures({"2024-02": 10})
    office.failures({"2024-02": 10}, "E190", "Meridian")
    office.run(code=3)
    secrets = ("E190", "Meridian", "SP-LIA", "Coastal", "SP-EQA", "Runway excursion")
    seen = [everything_in(message) for message in office.server.to(MAKER)]
    assert len(seen) == 3  # the accident, the review and its revision
    assert all("Q400" in text and not any(secret in text for secret in secrets) for text in seen)
    review = office.server.to(TEAM)[1]
    assert all(secret in everything_in(review) for secret in secrets)
    assert [part.get_filename() for part in review.iter_attachments()] == [
        "experts-2024-02.html",
        "experts-2024-02.xlsx",
    ]
    html = review.get_body(("html",)).get_content()
    pictures = [part for part in review.walk() if part.get_content_type() == "image/png"]
    assert len(pictures) == html.count("<img") == 2
    assert all(f"cid:{part['Content-ID'][1:-1]}" in html for part in pictures)
    assert all(part.get_content().startswith(b"\x89PNG") for part in pictures)
    assert not any(dropped in html for dropped in ("<svg", "<style", "data:", "var(--"))


def test_an_alerts_only_audience_hears_of_its_own_alerts_and_of_their_retraction(office):
    office.configure(ALERTS_ONLY)
    office.months("2023-01", [*QUIET[:-1], 60], "E190", "Meridian")
    office.start()
    office.months("2024-03", [60, 60])
    office.months("2024-03", [60, 60], "E190", "Meridian")
    office.run("2024-05-06")
    office.failures({"2024-03": 10, "2024-04": 10})
    office.run(code=3)
    assert [subject.partition(" on Q400")[0] for subject in office.subjects(MAKER)] == [
        "Reliability, March 2024: new alert",
        "Reliability, April 2024: open alert",
        "Reliability, March 2024 (revised): alert withdrawn",
        "Reliability, April 2024 (revised): alert withdrawn",
    ]


def test_a_revision_goes_to_those_it_concerns_and_to_those_who_never_got_the_period(office):
    maker = f'[audiences.manufacturer]\nto = ["{MAKER}"]\nfleets = ["Q400"]\n'
    office.configure(maker)
    office.months("2023-01", QUIET, "E190", "Meridian")
    office.start()
    office.configure(maker + '[audiences.board]\nreport = "experts"\nto = ["board@example.org"]')
    office.failures({"2024-02": 60}, "E190", "Meridian")
    office.run(code=3)
    heard = [office.periods(who) for who in (TEAM, MAKER, "board@example.org")]
    assert heard == [["February 2024 (revised)"], [], ["February 2024"]]
    assert "What changed: - E190" in text_of(office.server.to(TEAM)[0])


@pytest.mark.parametrize("terms", ["kept", "unknown, as an earlier release left them"])
def test_mail_that_waited_while_the_settings_were_tightened_is_made_again(any_office, terms):
    office, maker = any_office, f'[audiences.manufacturer]\nto = ["{MAKER}"]\n'
    office.configure(maker)
    office.months("2024-01", [10, 10])
    office.months("2024-01", [10, 10], "E190", "Meridian")
    office.accident("2024-02-20")
    office.server.refuse = {MAKER: "451 Try later"}
    office.run(code=3)
    office.accident("2024-03-01", "A2", "E190", "Meridian", "SP-LIA")
    office.run(code=3)
    if terms != "kept":
        with office.desk.database().write("outbox") as connection:
            connection.exec_driver_sql("UPDATE messages SET terms = NULL")
            connection.exec_driver_sql("UPDATE sightings SET heard = NULL, since = NULL")
    tight = maker + 'fleets = ["Q400"]\nanonymise = true\n'
    office.server.refuse = {}
    office.configure(tight + '[reports]\ntemplates = "absent"')
    assert "could not be made again" in office.desk.run("send", code=3).err
    office.configure(tight)
    office.desk.run("send")
    office.run()
    seen = [everything_in(message) for message in office.server.to(MAKER)]
    assert [subject[:11] for subject in office.subjects(MAKER)] == ["Dangerous e", "Reliability"]
    assert not any(
        name in text for text in seen for name in ("E190", "Meridian", "Coastal", "SP-EQA", "SP-LIA")
    )
    assert all("2024-02-20" in text for text in seen)


def test_an_anonymised_audience_hears_once_that_an_upgrade_changed_its_pseudonyms(office):
    office.configure(f'[audiences.manufacturer]\nto = ["{MAKER}"]\nanonymise = true', schedule="reviews = []")
    for number in (1, 2, 3):
        office.accident(f"2024-03-0{number}", f"A{number}")
        office.run()
        with office.desk.database().write("outbox") as connection:
            connection.exec_driver_sql("UPDATE messages SET terms = NULL WHERE id <= 2")
    assert ["are new" in text_of(message) for message in office.server.to(MAKER)] == [False, True, False]


def test_a_review_too_large_for_the_server_goes_without_its_attachments(any_office):
    office = any_office
    office.configure(f'[audiences.manufacturer]\nto = ["{MAKER}"]')
    office.months("2024-01", [10, 10])
    office.server.size = 12_000
    office.run()
    office.server.size, office.server.announces = 2500, False
    office.desk.run("review --resend")
    office.server.size = None
    office.run()
    (summary, bare), outside = office.server.to(TEAM), office.server.to(MAKER)[0]
    assert summary.get_body(("html",)) and not bare.is_multipart()
    for message in (summary, bare, outside):
        assert not list(message.iter_attachments())
        assert "too large" in text_of(message) and "is attached" not in everything_in(message)
    assert str(office.folder / "out/2024-02/experts.html") in text_of(summary)
    assert "2024-02/manufacturer.html" in text_of(outside) and str(office.folder) not in text_of(outside)
    assert "was too large" in office.subjects(ADMIN)[0]
