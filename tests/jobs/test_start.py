from pipeline.demo.files import demo_files
from pipeline.feeds.record_types import RECORD_TYPES
from tests.history import load_months


def test_the_demo_tells_its_stories(demo_desk):
    found = {(alert["fleet"], alert["ata"], alert["kind"]) for alert in demo_desk.json("alerts --all")}
    assert {("Q400", "32", "failure"), ("B737", "21", "failure"), ("E190", "36", "failure")} <= found
    page = (demo_desk.folder / "out/2025-12/experts.html").read_text("utf-8")
    for story in (
        "simulated",
        "accident on 2025-12-09",
        "Not effective",
        "Effective",
        "wears out",
        "tread limit",
    ):
        assert story in page
    rates = demo_desk.json("rates --every year")
    assert len({row["kind"] for row in rates if row["events"]}) == 8
    assert (len({row["period"] for row in rates}), len({row["fleet"] for row in rates})) == (4, 3)


def test_the_demo_is_seeded(built_demo):
    files, _ = demo_files()
    assert all((built_demo / "data" / name).read_text("utf-8") == text for name, text in files.items())


def test_the_demo_can_be_built_again_and_leaves_a_real_database_alone(demo_desk, monkeypatch):
    monkeypatch.setenv("FLEETREL_DB", "real.db")
    assert "revision 1" in demo_desk.run("demo .").out
    assert not (demo_desk.folder / "real.db").exists()


def test_the_demo_refuses_a_workspace_or_a_database_in_use(desk):
    load_months(desk, [1])
    assert "Name a new folder" in desk.run("demo .", code=1).err
    assert "already holds data" in desk.run("demo elsewhere --db fleetrel.db", code=1).err


def test_init_writes_templates_that_load_once_filled_in_and_overwrites_nothing(desk):
    desk.run("init")
    assert (desk.folder / "inbox").is_dir()
    assert {file.stem for file in (desk.folder / "templates").glob("*.csv")} == {
        name for name, declared in RECORD_TYPES.items() if declared.standard
    }
    usage = desk.folder / "templates/usage.csv"
    usage.write_text(usage.read_text("utf-8") + "2024-03-05,,SP-A,Q400,Coastal,2:30,3\n")
    desk.run("init")
    assert desk.json("ingest", usage)[0]["added"] == 1
