"""Record a release in tests/released/COMMIT. `make freeze COMMIT=...` installs it, and runs this with it."""

import io
import json
import lzma
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pipeline  # before the repository is on the path, so that this is the installed release

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[2]))

from tests.mailserver import MailServer  # noqa: E402
from tests.postgres import Cluster, find_binaries  # noqa: E402
from tests.released import surface  # noqa: E402
from tests.released.compare import ANY_LIST, ANY_TEXT, differences  # noqa: E402
from tests.released.freezing import keys, names, story  # noqa: E402
from tests.released.release import Release, mail_received, own_marks, run_example  # noqa: E402
from tests.released.site import Site, routes  # noqa: E402
from tests.released.workspace import ENGINES, STORED_FOLDER, STORED_PORT, Workspace  # noqa: E402

IN_USE = {
    "a corrected row": "events WHERE superseded_by IS NOT NULL",
    "a row taken back": "events WHERE withdrawn",
    "a withdrawn load": "loads WHERE withdrawn_at IS NOT NULL",
    "a row set aside": "set_aside WHERE closed_by IS NULL AND dismissed_at IS NULL",
    "a held row": "set_aside WHERE held",
    "a dismissed row": "set_aside WHERE dismissed_at IS NOT NULL",
    "a revision": "reviews WHERE revision > 1",
    "an open alert": "alerts WHERE cleared IS NULL AND NOT retracted",
    "a cleared alert": "alerts WHERE cleared IS NOT NULL AND NOT retracted",
    "a retracted alert": "alerts WHERE retracted",
    "an accepted level": "alerts WHERE accepted IS NOT NULL",
    "an action": "case_entries WHERE change = 'action'",
    "a dangerous event": "sightings WHERE state = 'told'",
    "sent mail": "deliveries WHERE state = 'sent'",
    "waiting mail": "deliveries WHERE state = 'waiting'",
    "dismissed mail": "deliveries WHERE state = 'dismissed'",
    "a withdrawn comment": "comments WHERE withdrawn_at IS NOT NULL",
    "a draft that waits": "drafts WHERE review_id NOT IN (SELECT review_id FROM releases)",
}
# The keys of JSON and CSV that hold a sentence for people, or a list of them.
SENTENCES = {"summary", "text", "label", "why", "error", "detail", "notes", "problems"}


def freeze(commit, source, scratch):
    installed = Path(pipeline.__file__).parent
    for file in (source / "pipeline").rglob("*.py"):
        same = (installed / file.relative_to(source / "pipeline")).read_bytes() == file.read_bytes()
        assert same and "site-packages" in installed.parts, "Install the release itself: use make freeze."
    folder = HERE.parent / commit
    folder.mkdir(exist_ok=True)
    with Cluster(find_binaries()) as cluster, MailServer() as server:
        for engine in ENGINES:
            shutil.copytree(HERE / "workspace", scratch / engine)
            url = cluster.new_database() if engine == "postgresql" else None
            workspace = Workspace(scratch / engine, server, story.FROZEN_AT, url)
            workspace.set_port(server.port)
            story.live_through(workspace)
            check_in_use(workspace)
            pack(folder / f"{engine}.sql.xz", workspace.portable(dump(workspace, cluster)).encode())
        workspace.set_port(STORED_PORT)
        pack(folder / "workspace.tar.xz", archive(workspace, source))
        answers = record_answers(Release(commit), scratch, server, cluster)
        offered = record_surface(source, workspace)
    pack(folder / "answers.json.xz", json.dumps(answers, indent=1).encode())
    (folder / "surface.json").write_text(one_entry_a_line(offered), encoding="utf-8")
    (folder / "corrected").mkdir(exist_ok=True)


def check_in_use(workspace):
    empty = [name for name, rows in workspace.tables().items() if not rows]
    empty += [what for what, where in IN_USE.items() if not workspace.rows(f"SELECT 1 FROM {where}")]
    assert not empty, f"Extend story.py, so that the workspace has these too: {empty}"


def dump(workspace, cluster):
    """Plain SQL, schema included, that the driver alone can restore."""
    if not workspace.url:
        with workspace.connect() as connection:
            return "\n".join(connection.iterdump())
    command = [cluster.binaries / "pg_dump", "--no-owner", "--rows-per-insert=500", workspace.url]
    text = subprocess.run(command, check=True, capture_output=True).stdout.decode()
    return re.sub(r"(?m)^(--.*|\\(un)?restrict .*|SET transaction_timeout.*)\n", "", text)


def archive(workspace, source):
    """The workspace's files without its reports, the release's templates, and the examples of its docs."""
    shutil.copytree(source / "reports", workspace.folder / "released-templates")
    for name, code in names.examples(source):
        workspace.write(f"examples/{name}", code)
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for file in sorted(workspace.folder.rglob("*")):
            entry = tarfile.TarInfo(file.relative_to(workspace.folder).as_posix())
            if entry.name.split("/")[0] == "out":
                continue
            content = b"" if file.is_dir() else file.read_bytes()
            if file.suffix != ".xlsx":
                content = workspace.portable(content.decode()).encode()
            entry.mtime = int(min(file.stat().st_mtime, workspace.now.timestamp()))
            entry.size, entry.mode = len(content), 0o755 if file.is_dir() else 0o644
            entry.type = tarfile.DIRTYPE if file.is_dir() else tarfile.REGTYPE
            tar.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def pack(file, content):
    for place in (tempfile.gettempdir(), str(HERE.parents[2]), sys.prefix):
        for trace in (f"{place}/".encode(), f"{place}/".encode().hex().encode()):
            assert trace.lower() not in content.lower(), f"{file.name} names {place}, not {STORED_FOLDER}."
    file.write_bytes(lzma.compress(content, preset=9))


def record_answers(release, scratch, server, cluster):
    """From the packed workspace, as the tests will ask. Both engines must agree."""

    def restored(moment=story.FROZEN_AT, engine="sqlite"):
        url = cluster.new_database() if engine == "postgresql" else None
        server.received.clear()
        return release.restore(Path(tempfile.mkdtemp(dir=scratch)), server, moment, url)

    workspace = restored()
    blanks, scenes = story.blanks(workspace), {}
    for name, (moment, stored, patterns) in story.SCENES.items():
        commands, results = [pattern.format(**blanks) for pattern in patterns], []
        for engine in ENGINES if stored else ENGINES[:1]:
            workspace = restored(moment, engine)
            results.append(workspace.answers(commands))
        answers = without_wording(results[0])
        apart = list(differences(answers, results[-1]))
        assert not apart, f"The engines disagree in the scene '{name}': {apart[:5]}"
        scenes[name] = {"moment": moment, "stored": stored, "answers": answers}
    asked = [f" {command} " for scene in scenes.values() for command in scene["answers"]]
    for words, command in surface.commands().items():
        if "--format" in command["options"]:
            used = any(f"{words.removeprefix('fleetrel')} " in each for each in asked)
            assert used, f"Add {words} to a scene in story.py."

    workspace = restored()
    workspace.run("run")
    waiting = mail_received(workspace)
    assert waiting, "The next run sent nothing."
    workspace = restored(story.NEXT_MONTH["moment"])
    for command in [*story.NEXT_MONTH["commands"], *story.OTHER_PAGES]:
        workspace.run(command)
    marks = own_marks(workspace)
    workspace = restored()
    examples = {file.name: run_example(workspace, file.name) for file in workspace.folder.glob("examples/*")}
    return {
        "moment": story.FROZEN_AT,
        "scenes": scenes,
        "waiting": waiting,
        "next month": story.NEXT_MONTH,
        "other pages": story.OTHER_PAGES,
        "marks": marks,
        "examples": examples,
    }


def without_wording(value):
    """Of a list of sentences only its being a list is held, since the exit code tells of problems."""
    if isinstance(value, list):
        return [without_wording(each) for each in value]
    if not isinstance(value, dict):
        return value
    found = {key: without_wording(each) for key, each in value.items()}
    typed = {"text"} if value.keys() & {"by", "owner"} else set()  # a person's own words
    for key in (SENTENCES - typed) & value.keys():
        if isinstance(value[key], str):
            found[key] = ANY_TEXT
        elif isinstance(value[key], list) and all(isinstance(each, str) for each in value[key]):
            found[key] = ANY_LIST
    return found


def record_surface(source, workspace):
    layout = import_module("pipeline.feeds.layouts.layout")
    feeds = keys.with_every_field(layout.FIELDS)
    for model, texts, own in (
        (import_module("pipeline.settings").Settings, keys.SETTINGS, "fleetrel.toml"),
        (layout.Layout, feeds, "feeds/techlog.toml"),
    ):
        missing = keys.unused(model, [*texts, (HERE / "workspace" / own).read_text("utf-8")])
        assert not missing, f"Use these in keys.py or in workspace/{own}: {missing}"
    templates = sorted(file for file in (source / "reports").rglob("*") if file.is_file())
    with workspace.entered(), closing((site := Site(workspace)).office):
        answered = sorted(routes(site.app))
    return {
        "commands": surface.commands(),
        "routes": {route: {} for route in answered},
        "settings": dict(enumerate(keys.SETTINGS)),
        "feed files": dict(enumerate(feeds)),
        "feeds": {file.stem: file.read_text("utf-8") for file in sorted(source.glob("config/feeds/*.toml"))},
        "templates": {
            file.relative_to(source / "reports").as_posix(): re.findall(
                r"{% block (\w+)", file.read_text("utf-8")
            )
            for file in templates
        },
        "python": names.offered(source),
    }


def one_entry_a_line(sections):
    blocks = [
        f"{json.dumps(title)}: {{\n"
        + ",\n".join(f"{json.dumps(str(k))}: {json.dumps(v)}" for k, v in entries.items())
        for title, entries in sections.items()
    ]
    return "{\n" + "\n},\n".join(blocks) + "\n}\n}\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        freeze(sys.argv[1], Path(sys.argv[2]).resolve(), Path(temporary))
