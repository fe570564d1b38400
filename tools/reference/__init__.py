"""The manual's reference pages, made from the code. `make reference` writes them."""

from tools.reference.commands import commands_page
from tools.reference.settings import settings_page

PAGES = {"commands.md": commands_page, "settings.md": settings_page}
