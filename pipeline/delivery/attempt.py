"""One attempt at one claimed message: smaller, or to fewer at a time, until the server has said its last."""

import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from pipeline.delivery import claims
from pipeline.delivery.message import addressed, lighter, sender_of
from pipeline.delivery.outbox import mail_folder, recipients_of
from pipeline.delivery.replies import Cause, Refusal
from pipeline.delivery.smtp import ServerError, hand_over, session
from pipeline.errors import StoreError
from pipeline.render.pages import write_whole
from pipeline.settings import Settings
from pipeline.store import Database, jobs, outbox
from pipeline.store.jobs import Notice
from pipeline.store.outbox import Delivery, Message, State

log = logging.getLogger(__name__)

_FIRST_RETRY, SLOWEST_RETRY = timedelta(minutes=5), timedelta(hours=4)
RESTART_SECONDS = 15  # for which a result waits for a database server that is restarting
_LIGHTENED = "The server refused its size, so it went without the report and its workbook."


@dataclass
class Attempt:
    """After an `outage` the server is not tried again in this round."""

    database: Database
    settings: Settings
    message: Message
    claimant: str
    now: datetime
    outage: Refusal | None = None

    def send(self, own: Sequence[Delivery], content: bytes) -> list[Delivery]:
        if not self.settings.mail.host:
            return self._write(own, content)
        done: list[Delivery] = []
        queue = [(list(own), content)]
        while queue:
            batch, form = queue.pop(0)
            if self.outage:
                done += self.record(batch, {each.recipient: self.outage for each in batch})
                continue
            try:
                with session(self.settings) as server:
                    sender, recipients = sender_of(self.settings), [each.recipient for each in batch]
                    whole = self._addressed(form)
                    faults = hand_over(server, self.settings, sender, recipients, whole, self._renew)
                    again = self._other_ways(batch, form, faults)
                    settled = [each for each in batch if not any(each in others for others, _ in again)]
                    # Before the goodbye, which may hang.
                    done += self.record(settled, faults, detail="" if form is content else _LIGHTENED)
                queue += again
            except ServerError as error:
                self.outage = Refusal(False, str(error))
                queue.append((batch, form))
        return done

    def record(
        self,
        own: Sequence[Delivery],
        faults: Mapping[str, Refusal],
        state: State = State.SENT,
        detail: str = "",
    ) -> list[Delivery]:
        """`state` and `detail` are for those without a fault."""
        results = [
            self._after(each, faults[each.recipient])
            if each.recipient in faults
            else replace(each, state=state, retry_at=None, detail=detail)
            for each in own
        ]
        claims.keep_receipt(self.settings, self.message.name, results)
        deadline = time.monotonic() + (0 if self.database.file else RESTART_SECONDS)
        while not self._stored(results, last_try=time.monotonic() >= deadline):
            time.sleep(0.5)
        claims.drop_receipt(self.settings, self.message.name)
        return results

    def _stored(self, results: Sequence[Delivery], last_try: bool) -> bool:
        try:
            with self.database.write("outbox") as connection:
                outbox.save(connection, results)
                if self.settings.mail.admin and any(each.detail == _LIGHTENED for each in results):
                    title = f"Mail to {self.message.audience or 'the administrator'} was too large"
                    text = f'"{results[0].subject}": {_LIGHTENED} {self._whereabouts(outside=False)}'
                    if self.message.audience:
                        jobs.add_notice(
                            connection, Notice(f"large {self.message.name}", title, text), self.now
                        )
        except StoreError:
            if last_try:
                raise
            return False
        return True

    def _after(self, delivery: Delivery, fault: Refusal) -> Delivery:
        if fault.permanent:
            return replace(delivery, state=State.REFUSED, retry_at=None, detail=fault.reply)
        pause = min(_FIRST_RETRY * 2 ** min(delivery.attempts - 1, 10), SLOWEST_RETRY)
        return replace(delivery, state=State.WAITING, retry_at=self.now + pause, detail=fault.reply)

    def _other_ways(
        self, batch: Sequence[Delivery], form: bytes, faults: Mapping[str, Refusal]
    ) -> list[tuple[list[Delivery], bytes]]:
        """The refused deliveries that may pass at once in another way, each lot with its content."""
        large, crowd = (
            [each for each in batch if (fault := faults.get(each.recipient)) and fault.cause == cause]
            for cause in (Cause.SIZE, Cause.CROWD)
        )
        ways = []
        audience = self.settings.audiences.get(self.message.audience)
        outside = bool(audience and (audience.guarded or audience.report != "experts"))
        if large and (smaller := lighter(form, self._whereabouts(outside))):
            ways.append((large, smaller))
        if crowd and len(batch) > 1:
            lots = [crowd] if len(crowd) < len(batch) else [crowd[::2], crowd[1::2]]
            ways += [(lot, form) for lot in lots]
        return ways

    def _whereabouts(self, outside: bool) -> str:
        """The names of our folders are not for another company."""
        if not self.message.period:
            return ""
        page = Path(str(self.message.period), f"{self.message.audience}.html")
        if outside:
            return f"Ask {sender_of(self.settings)} for {page.as_posix()} and {page.stem}.xlsx."
        page = self.settings.path(self.settings.reports.folder) / page
        return f"They are {page} and {page.stem}.xlsx beside it."

    def _renew(self) -> None:
        """The last moment at which the message can still be left to another sender."""
        with self.database.write("outbox") as connection:
            if outbox.message(connection, self.message.id).claim != self.claimant:
                raise StoreError("This round of mail was held up for so long that another has taken over.")
            outbox.set_claim(connection, self.message.id, self.claimant)

    def _write(self, own: Sequence[Delivery], content: bytes) -> list[Delivery]:
        file = mail_folder(self.settings) / f"{self.message.name}.eml"
        try:
            write_whole(file, self._addressed(content))
        except OSError as error:
            fault = Refusal(False, f"{error.filename}: {error.strerror}. Check the folder and its disk.")
            return self.record(own, {each.recipient: fault for each in own})
        return self.record(own, {}, State.WRITTEN, str(file))

    def _addressed(self, content: bytes) -> bytes:
        return addressed(content, recipients_of(self.message.audience, self.settings), self.settings)
