"""The preview says which source a file continues and what it will do, and exactly that happens."""

from tests.web.site import attached

HEADER = "date,fleet,kind,description\n"


def log(words, days, month="2025-03"):
    return HEADER + "".join(f"{month}-{day:02},Q400,failure,{words} {day}\n" for day in days)


def failures(desk):
    return sum(row["events"] or 0 for row in desk.json("rates --kind failure"))


def load(desk, name, content):
    desk.run("ingest", desk.write(name, content))


def test_a_correction_lists_its_rows_and_is_shown_again_if_they_have_changed(any_site):
    desk = any_site.desk
    load(desk, "techlog.csv", log("Leak", range(1, 11)))
    corrected = attached("techlog v2.csv", log("Leak", range(2, 11)))
    person = any_site.person().open("/upload").send("upload", file=corrected, replace="yes")
    assert "It continues the source: techlog" in person.text
    assert "To be removed: 1 row of techlog.csv" in person.text and "description: Leak 1" in person.text
    load(desk, "techlog late.csv", log("Smell", [7]))
    assert "Look at it again" in person.send("load").text and failures(desk) == 11
    assert "To be removed: 2 rows of techlog late.csv and techlog.csv" in person.text
    assert "Smell 7" in person.send("load").text and "9 failures, March 2025" in person.text
    assert failures(desk) == 9


def test_an_older_tab_loads_nothing_but_what_it_showed(site):
    load(site.desk, "techlog.csv", log("Leak", range(1, 11)))
    person = site.person().open("/upload").send("upload", file=attached("techlog.csv", log("Smell", [7])))
    older = site.person().open(person.address)
    person.send("source", new_source="Cabin log")
    assert "Look at it again" in older.send("load").text
    assert "It starts a new source: Cabin log" in older.text


def test_a_person_keeps_one_of_the_months_that_a_copy_would_replace(site):
    def both(days):
        return log("Leak", days, "2025-02") + log("Leak", days).removeprefix(HEADER)

    load(site.desk, "techlog.csv", both(range(1, 11)))
    person = (
        site.person()
        .open("/upload")
        .send("upload", file=attached("t.csv", both(range(2, 11))), replace="yes")
    )
    person.send("months", {"answer:replace-2025-02": "no"}).send("load")
    assert [row["events"] for row in site.desk.json("rates --kind failure")] == [10, 9]


def test_a_source_is_renamed_confirmed_and_given_a_file(any_site):
    desk = any_site.desk
    load(desk, "hours.csv", "date,fleet,hours\n2025-02,Q400,300\n2025-03,Q400,300\n")
    load(desk, "snags.csv", log("Leak", range(1, 28, 3), "2025-02"))
    load(desk, "from Tom.csv", log("Smell", [7], "2025-02"))
    person = any_site.person().open("/loads/3").send("move", source="snags").open("/sources")
    assert "missing" in person.text and "Tom" not in person.text
    assert "Another source is called hours" in person.follow("snags").send("rename", name="Hours").text
    person.send("rename", name="<b>Technical log").send("confirm")
    assert (
        "engineer said that it is complete up to 2025-03-31" in person.text and "missing" not in person.text
    )
    assert "missing" in person.send("undo", undo="yes").text
    assert [each["name"] for each in desk.json("sources")] == ["hours", "<b>Technical log"]
