from tests.mailserver import everything_in, text_of
from tests.office import MAKER, QUIET, TEAM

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
    office.run()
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
    office.run()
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
    office.run()
    heard = [office.periods(who) for who in (TEAM, MAKER, "board@example.org")]
    assert heard == [["February 2024 (revised)"], [], ["February 2024"]]
    assert "What changed: - E190" in text_of(office.server.to(TEAM)[0])
