"""The names that a release offered are still there, and are used in the same way."""

import inspect
from contextlib import closing
from importlib import import_module
from importlib.util import find_spec

import pytest
from werkzeug.exceptions import HTTPException

from tests.released import surface
from tests.released.release import RELEASES
from tests.released.site import Site

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)


def test_commands_take_what_they_took(release, desk):
    today = surface.commands()
    faults = [
        f"{words}: {fault}"
        for words, was in release.surface["commands"].items()
        for fault in (command_faults(was, today[words]) if words in today else ["is gone"])
    ]
    assert not faults, "Users' scripts rely on these. Keep the old form beside the new:\n" + "\n".join(faults)
    assert desk.run("case list -h").out == desk.run("case list --help").out
    assert find_spec("pipeline.__main__"), "Keep python -m pipeline."


def command_faults(was, now):
    old, new = (
        each["options"] | {f"argument {n}": shape for n, shape in enumerate(each["arguments"], 1)}
        for each in (was, now)
    )
    for name, shape in new.items():
        if shape["required"] and not old.get(name, {}).get("required"):
            yield f"{name} has become required"
    for name, shape in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif new[name]["values"] not in (shape["values"], -1) or shape["repeats"] > new[name]["repeats"]:
            yield f"{name} takes another number of values"
        elif new[name]["choices"] and (gone := set(shape["choices"]) - set(new[name]["choices"])):
            yield f"{name} no longer takes {sorted(gone)}"


def test_every_setting_is_accepted(release, desk):
    """These are the keys and choices that the frozen workspace's own settings leave out."""
    for text in release.surface["settings"].values():
        desk.configure(text)
        ran = desk.run("feeds list --format json", code=None)
        assert ran.code == 0, f"Users' settings say this. Keep accepting it:\n{text}\n{ran.err}"


def test_every_key_of_a_feed_file_is_accepted(release, desk):
    """Also in the shipped feeds, which users copy to start their own."""
    texts = [*release.surface["feed files"].values(), *release.surface["feeds"].values()]
    for number, text in enumerate(texts):
        desk.write(f"feeds/own-{number}.toml", text)
    ran = desk.run("feeds list --format json", code=None)
    assert ran.code == 0, (
        f"Users' feed files are like those in {desk.folder}. Keep accepting them:\n{ran.err}"
    )
    assert ran.out.count('"own-') == len(texts)


def test_shipped_feeds_keep_their_names(release, desk):
    gone = release.surface["feeds"].keys() - {row["feed"] for row in desk.json("feeds list")}
    assert not gone, f"Users' scripts and stored loads name these feeds. Keep shipping them: {gone}"


def test_templates_keep_their_names_and_blocks(release):
    folder = import_module("pipeline.resources").bundled("reports")
    for name, blocks in release.surface["templates"].items():
        assert (folder / name).is_file(), f"Users replace and extend reports/{name}. Keep it under that name."
        for block in blocks:
            kept = f"block {block} " in (folder / name).read_text("utf-8")
            assert kept, f"Users' templates fill the block '{block}' of reports/{name}. Keep it."


def test_routes_are_still_there(release, desk):
    site, gone = Site(desk), []
    with closing(site.office):
        for route in release.surface.get("routes", ()):
            method, path = route.split()
            try:
                site.app.url_map.bind("localhost").match(path, method)
            except HTTPException:
                gone.append(route)
    assert not gone, f"Users' bookmarks, scripts and mail have these. Keep them, or redirect them: {gone}"


def test_python_names_import_and_take_what_they_took(release):
    faults = [
        f"{name}{member} {fault}"
        for name, was in release.surface["python"].items()
        for member, fault in python_faults(name, was)
    ]
    assert not faults, (
        "Users' programs may import these. For what moved or was renamed, add a line to moved.py in "
        "pipeline/compat; keep old parameters, and give new ones a default. For the rest there is retired.\n"
        + "\n".join(faults)
    )


def python_faults(name, was):
    module, _, attribute = name.partition(":")
    try:
        value = getattr(import_module(module), attribute or "__name__")
    except (ImportError, AttributeError) as error:
        yield "", f"cannot be imported: {error}"
        return
    now = surface.described(value)
    yield from (("", fault) for fault in call_faults(value, was, now))
    for member, shape in was.get("has", {}).items():
        if member in now.get("has", {}):
            skipped = int(inspect.isfunction(inspect.getattr_static(value, member, None)))
            faults = call_faults(getattr(value, member, None), shape, now["has"][member], skipped)
            yield from ((f".{member}", fault) for fault in faults)
        elif not hasattr(value, member):
            yield f".{member}", "is gone"


def call_faults(function, was, now, skipped=0):
    if "takes" not in was or was["takes"] == now.get("takes"):
        return
    if "takes" not in now:
        yield "can no longer be called as it was"
    elif not surface.accepts(
        surface.in_old_words(function, now["takes"], was["takes"], skipped), was["takes"]
    ):
        yield f"took ({', '.join(was['takes'])}) and now takes ({', '.join(now['takes'])})"
