"""Stand-ins for programs that the tests cannot install, such as PBS and LSF."""

import os

from support.project import ENVIRONMENT


def stand_ins(folder, **programs):
    """Shell scripts that note their arguments in NAME.calls. Returns a PATH that starts there."""
    folder.mkdir(exist_ok=True)
    for name, body in programs.items():
        (folder / name).write_text(f'#!/bin/sh\nprintf "%s\\n" "$*" >>"$0.calls"\n{body}\n')
        (folder / name).chmod(0o755)
    return os.pathsep.join([str(folder), ENVIRONMENT["PATH"]])


def calls(folder, name):
    noted = folder / f"{name}.calls"
    return noted.read_text().splitlines() if noted.exists() else []
