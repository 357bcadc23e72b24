"""Opens /ledwire.json as `display`, and shows the stored picture or the test card. Type helpers() at the REPL."""

from ledwire.app.repl import *  # noqa: F403

try:
    boot()  # noqa: F405
except KeyboardInterrupt:
    pass
