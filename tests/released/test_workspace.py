"""A workspace that a release made goes on working, and gives the same answers."""

import json
import shutil
from collections import Counter

import pytest

from pipeline.periods import Period
from tests.released.compare import agree, differences
from tests.released.release import RELEASES, Release, mail_received, own_marks, run_example
from tests.released.workspace import ENGINES

each_release = pytest.mark.parametrize("release", RELEASES, ids=str)
each_engine = pytest.mark.parametrize("engine", ENGINES)
SCENES = [
    (release, name, engine)
    for release in RELEASES
    for name, scene in release.recorded["scenes"].items()
    for engine in (ENGINES if scene["stored"] else ENGINES[:1])
]
MOST_SHOWN = 10


def lost(before, after, spared=()):
    """The rows of `before` that `after` lacks, judged on the old columns."""
    columns = [name for name in before[0] if name not in spared]

    def counted(rows):
        return Counter(repr({name: row.get(name, "no such column") for name in columns}) for row in rows)

    return [row[:400] for row in counted(before) - counted(after)]


@each_release
@each_engine
def test_upgrading_keeps_every_row(release, engine, restore):
    workspace = restore(release, engine)
    before = workspace.tables()
    workspace.run("loads")
    after = workspace.tables()
    listed = [entry["at"] for entry in release.listed("corrected", "stored")]
    for table in sorted(before.keys() - {"fleetrel_version", *listed}):
        spared = [at.partition(".")[2] for at in listed if at.startswith(f"{table}.")]
        missing = lost(before[table], after.get(table, []), spared)
        assert not missing, (
            f"Upgrading lost or changed {len(missing)} rows of the table {table}, such as {missing[0]}\n"
            "Let the migration add columns or tables, and leave these as they are. If it has to rewrite "
            f"them, test that, and list the column as [[stored]] in tests/released/{release}/corrected/."
        )


@pytest.mark.parametrize(("release", "scene", "engine"), SCENES, ids=str)
def test_commands_answer_as_the_release_did(release, scene, engine, restore):
    recorded = release.recorded["scenes"][scene]
    workspace = restore(release, engine, recorded["moment"])
    listed = [entry for entry in release.listed("corrected", "result") if entry["scene"] == scene]
    unlisted = []
    for command, answer in workspace.answers(recorded["answers"]).items():
        for found in differences(recorded["answers"][command], answer):
            if entry := next((each for each in listed if describes(each, command, found)), None):
                listed.remove(entry)
            else:
                entry = {"scene": scene, "command": command, **vars(found), "reason": ""}
                unlisted.append(
                    "\n".join(["[[result]]", *(f"{k} = {json.dumps(v)}" for k, v in entry.items())])
                )
    folder = f"tests/released/{release}/corrected/"
    assert not unlisted, (
        f"{len(unlisted)} answers differ from the release's, and users' scripts read them. Restore them. "
        f"Only where the release was wrong, add the entry with its reason to a file in {folder}\n\n"
        + "\n\n".join(unlisted[:MOST_SHOWN])
    )
    assert not listed, f"These corrections do not happen. Remove them from {folder}: {listed}"


def describes(entry, command, found):
    same_place = (entry["command"], entry["at"]) == (command, found.at)
    return same_place and agree(entry["was"], found.was) and agree(entry["now"], found.now)


@each_release
def test_corrections_name_recorded_scenes(release):
    scenes = release.recorded["scenes"]
    unknown = [entry for entry in release.listed("corrected", "result") if entry["scene"] not in scenes]
    assert not unknown, f"The scenes are {list(scenes)}. Correct these entries: {unknown}"


@pytest.mark.parametrize(
    ("release", "engine", "ceiling"),
    [
        *((release, engine, "stated") for release in RELEASES for engine in ENGINES),
        (Release("7b73963"), "sqlite", "left to the default"),
    ],
    ids=str,
)
def test_the_next_run_only_sends_what_was_waiting(release, engine, ceiling, restore):
    workspace = restore(release, engine)
    if ceiling != "stated":  # to the release these are the same settings
        workspace.write("fleetrel.toml", workspace.read("fleetrel.toml").replace("false_per_1000 = 5\n", ""))
    kept = {
        "reviews": "SELECT id, every, period, revision, provisional, figures FROM reviews ORDER BY id",
        "alerts": "SELECT id, fleet, operator, ata, tail, kind, opened, cleared, retracted, accepted "
        "FROM alerts ORDER BY id",
        "cases": "SELECT id, case_id, change FROM case_entries ORDER BY id",
    }
    before = {name: workspace.rows(query) for name, query in kept.items()}
    for _ in range(2):
        workspace.run("run")
        for name, query in kept.items():
            assert workspace.rows(query) == before[name], (
                f"With no new data, a run after the upgrade changed the {name}. What the release recorded "
                "must stand: let new rules, defaults and digests apply to new periods only."
            )
        assert mail_received(workspace) == release.recorded["waiting"], (
            "After the upgrade, the waiting mail must go out once, as it was stored, and no other. "
            "Carry the state of each delivery, dispatch, sighting and notice over."
        )


@each_release
@each_engine
def test_the_next_month_carries_on_with_the_users_templates(release, engine, restore):
    month = release.recorded["next month"]
    workspace = restore(release, engine, month["moment"])
    query = "SELECT id, fleet, operator, ata, tail, kind, opened, retracted FROM alerts ORDER BY id"
    alerts, reviews = workspace.rows(query), workspace.rows("SELECT id FROM reviews")
    for command in [*month["commands"], *release.recorded["other pages"]]:
        workspace.run(command)

    advice = "Go on from the stored reviews and the memory of their alert rules."
    assert workspace.rows(query)[: len(alerts)] == alerts, f"Earlier alerts have changed. {advice}"
    added = len(workspace.rows("SELECT id FROM reviews")) - len(reviews)
    assert added == 1, f"A new month must add its own review and revise no other. {advice}"
    new = (Period.parse(month["moment"][:7]) - 1).title
    mailed = [each for each in workspace.server.to("team@example.org") if new in each["Subject"]]
    assert len(mailed) == 1, "The experts get the new review, once."
    found = own_marks(workspace)
    for page, marks in release.recorded["marks"].items():
        assert found.get(page) == marks, (
            f"A user's templates no longer put the same into {page}. Keep the names of the templates, "
            f"their blocks, variables and filters. The user's are in {workspace.folder / 'templates'}"
        )


@each_release
def test_copies_of_the_released_templates_still_render(release, restore):
    """Users copy a template to edit it, so whatever one of them uses has to stay."""
    workspace = restore(release)
    shutil.rmtree(workspace.folder / "templates")
    (workspace.folder / "released-templates").rename(workspace.folder / "templates")
    for command in ["review --resend", *release.recorded["other pages"]]:
        ran = workspace.run(command, codes=(0, 1, 3))
        assert ran.code != 1, f"Keep giving the templates what this copy of a released one uses: {ran.err}"
    assert {"index.html", "cases/1.html", "life.html", "mail to team@example.org"} <= own_marks(
        workspace
    ).keys()


@each_release
def test_the_python_in_the_released_docs_prints_the_same(release, restore):
    workspace = restore(release)
    assert release.recorded["examples"]
    for name, printed in release.recorded["examples"].items():
        apart = list(differences(printed, run_example(workspace, name)))
        assert not apart, f"Users' programs are like {workspace.folder}/examples/{name}. Restore: {apart}"
