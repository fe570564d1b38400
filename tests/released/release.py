"""What was recorded of one release, and the listed exceptions to it."""

import json
import lzma
import os
import re
import subprocess
import sys
import tarfile
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pipeline
from tests.mailserver import parsed, text_of
from tests.released.workspace import Workspace

HERE = Path(__file__).parent
_KEYS = {
    "result": {"scene", "command", "at", "was", "now", "reason"},
    "stored": {"at", "reason"},
}


@dataclass(frozen=True)
class Release:
    commit: str

    def __str__(self):
        return self.commit

    @property
    def folder(self):
        return HERE / self.commit

    @cached_property
    def recorded(self):
        return json.loads(self._unpacked("answers.json.xz"))

    @cached_property
    def surface(self):
        return json.loads((self.folder / "surface.json").read_text("utf-8"))

    def listed(self, folder, kind):
        """The entries `[[kind]]` of all files in `corrected`."""
        entries = []
        for file in sorted((self.folder / folder).glob("*.toml")):
            for name, found in tomllib.loads(file.read_text("utf-8")).items():
                for entry in found:
                    whole = set(entry) == _KEYS.get(name) and entry["reason"].strip()
                    assert whole, f"{file}: {entry} needs a reason, and the keys in tests/released/README.md."
                entries += found if name == kind else []
        return entries

    def restore(self, folder, server, moment=None, url=None):
        """The workspace as the release left it. Today's code has not touched it yet."""
        workspace = Workspace(folder, server, moment or self.recorded["moment"], url)
        with tarfile.open(self.folder / "workspace.tar.xz") as tar:
            for entry in tar:
                if entry.isdir():
                    (folder / entry.name).mkdir(parents=True)
                    continue
                content = tar.extractfile(entry).read()
                if entry.name.endswith(".json"):
                    content = workspace.moved_here(content.decode())
                os.utime(workspace.write(entry.name, content), (entry.mtime, entry.mtime))
        workspace.set_port(server.port)
        dump = self._unpacked("postgresql.sql.xz" if url else "sqlite.sql.xz")
        workspace.restore(workspace.moved_here(dump))
        return workspace

    def _unpacked(self, name):
        return lzma.decompress((self.folder / name).read_bytes()).decode()


def mail_received(workspace):
    """But for notices that name the folder: as that is new, the files held in it are announced again."""
    messages = [(recipient, parsed(content)) for recipient, content in workspace.server.received]
    return [
        {
            "to": recipient,
            "id": str(message["Message-ID"]),
            "subject": str(message["Subject"]),
            "text": text_of(message),
            "attached": [part.get_filename() for part in message.iter_attachments()],
        }
        for recipient, message in messages
        if str(workspace.folder) not in text_of(message)
    ]


def own_marks(workspace):
    """What the workspace's own templates wrote, as `[own: ...]`, into each page and into mail."""
    out = workspace.folder / "out"
    pages = {page.relative_to(out).as_posix(): page.read_text("utf-8") for page in out.rglob("*.html")}
    for recipient, content in workspace.server.received:
        pages[f"mail to {recipient}"] = parsed(content).get_body(("html",)).get_content()
    return {name: re.findall(r"\[own: [^\]]*\]", text) for name, text in sorted(pages.items())}


def run_example(workspace, name):
    """The words that a program prints, in an interpreter of its own."""
    environment = workspace.environment | {"PYTHONPATH": str(Path(pipeline.__file__).parent.parent)}
    ran = subprocess.run(
        [sys.executable, f"examples/{name}"],
        cwd=workspace.folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, f"A user's program, examples/{name}, fails. Make it work again:\n{ran.stderr}"
    return [
        float(word) if re.fullmatch(r"\d+\.\d+", word) else word
        for word in workspace.portable(ran.stdout).split()
    ]


RELEASES = [Release(file.parent.name) for file in sorted(HERE.glob("*/surface.json"))]
