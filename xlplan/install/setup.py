"""Connects the buttons to this Python. It writes only in the planner's home folder."""

import sys
from pathlib import Path

from xlplan.backends.file.saving import write_whole
from xlplan.crashlog import policy_block
from xlplan.install.connection import Computer, Mac, Windows, is_kit, this_computer
from xlplan.install.trial_run import click_error, conda_of, warm_up
from xlplan.problems import Failure
from xlplan.words import Text, text


def setup() -> tuple[Text, ...]:
    """Connects the buttons, and returns the lines to print. If a click could not start, changes nothing."""
    computer = this_computer()
    if computer is None:
        return (text("install.no_excel"),)
    python = Path(sys.executable)
    cause, activated = click_error(python), False
    # Activating costs each click a second or two, so it is asked for only where nothing else works.
    if cause and isinstance(computer, Windows) and (conda := conda_of(python)):
        computer, activated = Windows(computer.home, conda), True
        cause = click_error(python, activated=True)
    if cause:
        key = "install.kit_unfit" if is_kit(python) else "install.not_installed"
        raise Failure(policy_block(cause) or text(key, python=str(python), cause=cause))
    # The slow trial comes first, so that a set-up that is stopped has changed nothing.
    trial_fault = warm_up(python, activated=activated)
    connect(computer, python)
    lines = [text("install.connected", python=str(python), path=str(computer.settings_path))]
    # `uvx` and `pipx run` keep their Python in a cache.
    if any(name.lower() in ("cache", ".cache", "caches") for name in python.parts):
        lines.append(text("install.temporary"))
    if trial_fault:
        return (*lines, policy_block(trial_fault) or text("install.trial_failed", cause=trial_fault))
    lines.append(text("install.kit_ready" if is_kit(python) else "install.ready"))
    if isinstance(computer, Mac):
        lines.append(text("install.mac_will_ask"))
    return tuple(lines)


def connect(computer: Computer, python: Path) -> None:
    """Writes the files through which the buttons find this Python."""
    try:
        for path, content in computer.files(python).items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)
            if content.startswith(b"#!"):
                path.chmod(0o755)
    except OSError as fault:
        key = "install.mac_denied" if isinstance(computer, Mac) else "install.cannot_write"
        raise Failure(text(key, path=str(fault.filename), cause=fault.strerror or str(fault))) from fault
