"""Filling the templates. A template in the user's own folder takes the place of ours."""

import base64
import mimetypes
import re
import traceback
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pipeline.errors import SettingsError
from pipeline.resources import bundled
from pipeline.settings import Settings
from pipeline.text import count, figure, listing, percent

_LOGO_TYPES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")
_LOGO_BYTES = 500_000


def render_page(
    template: str, settings: Settings, tools: Mapping[str, Any] | None = None, **values: Any
) -> str:
    """`tools` are what the template, and macros imported `with context`, may call."""
    own = settings.path(settings.reports.templates) if settings.reports.templates else None
    if own and not own.is_dir():
        raise SettingsError(f"reports.templates: there is no folder {own}. Create it, or remove the setting.")
    frame = {"organisation": settings.reports.organisation, "logo": _logo(settings)}
    try:
        return _environment(own).get_template(template).render({**frame, **(tools or {}), **values})
    except Exception as error:
        steps = traceback.extract_tb(error.__traceback__)
        places = [step for step in steps if own and Path(step.filename).is_relative_to(own)]
        if not places:
            raise
        raise SettingsError(
            f"{places[-1].filename}, line {places[-1].lineno}: {error}. "
            "Correct this template, or remove it to use the standard one."
        ) from None


def standard_template(name: str) -> jinja2.Template:
    return _environment(None).get_template(name)


def write_whole(path: Path, content: str | bytes) -> None:
    """The file appears, or replaces an older one, only when all of it is written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None


@cache
def _environment(own: Path | None) -> jinja2.Environment:
    standard = jinja2.FileSystemLoader(bundled("reports"))
    loaders = [standard, jinja2.PrefixLoader({"standard": standard})]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.FileSystemLoader(own), *loaders] if own else loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "counted": count, "listing": listing, "percent": percent}
    environment.filters |= {"headings": _headings, "linked": str}  # a page words its remedies otherwise
    return environment


def _headings(html: str) -> list[tuple[str, Markup]]:
    """The anchor and title of each main heading, in what our own templates made."""
    return [(anchor, Markup(title)) for anchor, title in re.findall(r'<h2 id="(\w+)">([^<]*)', html)]


def _logo(settings: Settings) -> str | None:
    """The logo as an address that holds the picture itself."""
    if not settings.reports.logo:
        return None
    path = settings.path(settings.reports.logo)
    media_type = mimetypes.guess_type(path)[0]
    if not path.is_file():
        raise SettingsError(
            f"reports.logo: there is no file {path}. Correct the name, or remove the setting."
        )
    if media_type not in _LOGO_TYPES or path.stat().st_size > _LOGO_BYTES:
        raise SettingsError(f"reports.logo: {path} must be a PNG, JPEG, GIF or SVG picture under 500 KB.")
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
