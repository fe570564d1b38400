"""The page of one case."""

from datetime import datetime

from pipeline.cases.case import ROLES
from pipeline.cases.dossier import Dossier
from pipeline.render import sentences
from pipeline.render.cases import charts as case_charts
from pipeline.render.cases import sentences as case_sentences
from pipeline.render.pages import render_page
from pipeline.settings import Settings


def case_page(dossier: Dossier, settings: Settings, now: datetime) -> str:
    return render_page(
        "case.html.j2",
        settings,
        {"local": lambda moment: f"{moment.astimezone(settings.zone):%Y-%m-%d %H:%M}"},
        dossier=dossier,
        case=dossier.case,
        summary=dossier.summary,
        roles=ROLES,
        now=now,
        zone=settings.timezone,
        say=sentences,
        say_case=case_sentences,
        draw=case_charts,
    )
