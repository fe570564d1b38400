"""All that the application keeps between requests."""

import secrets
import threading
from typing import TypeVar

from flask import current_app, g

from pipeline.jobs.worker import Worker
from pipeline.service import users
from pipeline.service.context import Context
from pipeline.service.fleet.analyses import Analysed
from pipeline.service.pages.warm import WarmContext
from pipeline.service.sign_off import Preview
from pipeline.service.uploads import pending
from pipeline.service.uploads.reading import Read
from pipeline.settings.in_force import in_force
from pipeline.web.access.throttle import Throttle
from pipeline.web.access.visits import Visits
from pipeline.web.tasks import Tasks
from pipeline.web.worker import Job, Progress, run_in

Result = TypeVar("Result")


class Office:
    def __init__(self, started: Context) -> None:
        self._lock, self._read = threading.Lock(), started.settings
        self._context = WarmContext(started.settings, started.now, started.database)
        self.trouble = ""  # with the settings file
        self.visits = Visits(started.settings.own_file("sessions.json"))
        self.throttle, self.tasks = Throttle(), Tasks()
        self._worker = Worker(60 * started.settings.schedule.load_minutes)
        self.previews: dict[tuple[str, str], Read] = {}  # by upload, and by the account that may see it
        self.rehearsals: dict[str, Preview] = {}  # of a release, by account
        pending.tidy_uploads(started)
        self.analyses: dict[str, tuple[Analysed, dict[str, str]]] = {}  # by account, with its form
        self.first_key = "" if users.users(started) else secrets.token_urlsafe(24)

    def context(self) -> WarmContext:
        """On the settings as their file has them now, or on the last good ones."""
        with self._lock:
            held, (found, self.trouble) = self._context, in_force(self._read)
            if found is not self._read:
                same = found.model_copy(update={"database": held.settings.database})
                self._read, self._context = found, WarmContext(same, held.now, held.database)
            if found.database != held.settings.database:
                self.trouble = "The settings name another database. That takes a restart of the server."
            return self._context

    def apart(self, job: Job[Result], progress: Progress) -> Result:
        """For long tasks only."""
        return run_in(self._worker, job, self.context(), progress)

    def close(self) -> None:
        self.tasks.drop_waiting()
        self._worker.close()
        self.tasks.close()


def office() -> Office:
    found: Office = current_app.extensions["office"]
    return found


def workspace() -> WarmContext:
    """The same all through a request."""
    if "workspace" not in g:
        g.workspace = office().context()
    found: WarmContext = g.workspace
    return found
