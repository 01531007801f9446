"""Adds "Send with Cerebro" to the context menu of Nautilus, and through a link to this file, of Caja."""
import sys
from typing import Any

from gi.repository import Gio, GObject

# Each file manager imports its own module before it loads an extension.
FileManager = sys.modules.get("gi.repository.Caja") or sys.modules["gi.repository.Nautilus"]


class CerebroSendTo(GObject.GObject, FileManager.MenuProvider):
    def get_file_items(self, *arguments: Any) -> list[GObject.GObject]:
        """The chosen files come last. Caja, and Nautilus before version 43, pass a window first."""
        files = [chosen.get_location() for chosen in arguments[-1]]
        if not files or any(file.get_path() is None for file in files):
            return []
        entry = Gio.DesktopAppInfo.new("org.laptop.Cerebro.desktop")
        item = FileManager.MenuItem(
            name="Cerebro::send", label=entry.get_locale_string("X-Cerebro-SendLabel"), icon="org.laptop.Cerebro")
        item.connect("activate", lambda _item: entry.launch(files, None))
        return [item]
