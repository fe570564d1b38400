"""Putting the application together."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from importlib import import_module
from typing import Any

import jinja2
from flask import Flask, g
from markupsafe import Markup
from werkzeug.routing import BaseConverter, IntegerConverter

from pipeline.errors import StoreError
from pipeline.periods import Period
from pipeline.render import sentences
from pipeline.render.cases import sentences as case_sentences
from pipeline.render.model_charts import model_chart
from pipeline.resources import bundled
from pipeline.service.fleet.search import known_names
from pipeline.text import count, figure, listing, percent
from pipeline.web import faults
from pipeline.web.access import guards
from pipeline.web.advice import linked
from pipeline.web.charts import period_chart
from pipeline.web.forms import Filling
from pipeline.web.links import address_of, link_to, with_links
from pipeline.web.office import Office, office, workspace

_PAGES = (
    "plain",
    "door",
    "work",
    "month",
    "uploads",
    "scripts",
    "loads",
    "layouts",
    "explore",
    "programme",
    "findings",
    "alerts",
    "cases",
    "reviews",
    "documents",
    "reader",
    "people",
    "admin.backups",
    "admin.guide",
    "fleet.aircraft",
    "fleet.parts",
    "fleet.maintenance",
    "fleet.analyses",
    "fleet.search",
    "admin.status",
    "admin.settings",
)


class _Number(IntegerConverter):
    """One that any database can hold."""

    regex = "[0-9]{1,9}"


class _Period(BaseConverter):
    regex = r"(?:19|20)[0-9]{2}(?:-(?:0[1-9]|1[0-2]|Q[1-4]))?"

    def to_python(self, value: str) -> Period:
        return Period.parse(value)


def create_app(kept: Office) -> Flask:
    app = Flask(__package__ or "", static_folder=None)
    app.secret_key = kept.visits.secret
    app.extensions["office"] = kept
    app.url_map.converters.update({"int": _Number, "period": _Period})
    app.jinja_options = {
        "autoescape": True,
        "undefined": jinja2.StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    own = jinja2.PackageLoader(__package__ or "")
    app.jinja_env.loader = jinja2.ChoiceLoader([own, jinja2.FileSystemLoader(bundled("reports"))])
    app.jinja_env.filters |= {"figure": figure, "counted": count, "listing": listing, "percent": percent}
    app.jinja_env.filters |= {
        "linked": linked,
        "local": _local,
        "with_links": _with_links,
        "zipped": _zipped,
        "paired": zip,
    }
    app.jinja_env.globals |= {
        "say": sentences,
        "say_case": case_sentences,
        "filling": _filling,
        "may": guards.may,
        "link_to": link_to,
        "address_of": address_of,
        "model_chart": model_chart,
        "period_chart": period_chart,
    }
    app.context_processor(_frame)
    guards.install(app)
    faults.install(app)
    for name in _PAGES:
        app.register_blueprint(import_module(f"pipeline.web.pages.{name}").routes)
    return app


def _frame() -> dict[str, Any]:
    """What every page has. A message is shown once."""
    account, messages, refusal = g.get("account"), {}, None
    if account:
        visit = guards.visit()
        messages, refusal, visit.messages, visit.refusal = visit.messages, visit.refusal, {}, None
    g.filling = Filling(refusal)
    return {
        "me": account,
        "settings": workspace().settings,
        "simulated": workspace().settings.source.simulated,
        "messages": messages,
        "tasks": office().tasks.unseen(account.key) if account else [],
        "trouble": office().trouble if account and account.is_expert else "",
    }


def _filling() -> Filling:
    found: Filling = g.filling
    return found


def _zipped(values: Iterable[object]) -> list[tuple[object, str]]:
    """Options that show their own values."""
    return [(value, str(value)) for value in values]


def _with_links(page: Markup) -> Markup:
    """Only the experts have those pages."""
    if (account := g.get("account")) and account.is_expert:
        with suppress(StoreError):
            return with_links(page, known_names(workspace()))
    return page


def _local(moment: datetime) -> str:
    return f"{moment.astimezone(workspace().settings.zone):%Y-%m-%d %H:%M}"
