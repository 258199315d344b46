"""Ridethrough. `python app.py` opens the dashboard; `python app.py --help` lists the rest."""

import sys
from functools import cache
from typing import Any

from components.cli.main import main, use_one_thread_per_process
from components.loading import loading


@cache
def __getattr__(name: str) -> Any:
    """`app:server` for gunicorn. Built on demand, since commands and workers do not need it."""
    if name != "server":
        raise AttributeError(name)
    use_one_thread_per_process()
    with loading("server"):
        from components.serving import hosted_server

    return hosted_server()


if __name__ == "__main__":
    sys.exit(main())
