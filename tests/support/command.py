"""The command `flatdisk`, run to its end as a user's shell would."""

import os
import subprocess
import sys

import pytest


def finished(folder, *arguments, env=None):
    command = [sys.executable, "-m", "flatdisk", *map(str, arguments)]
    environment = os.environ | (env or {})
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def in_process(monkeypatch, capsys, line):
    """The same without a new process: the exit status, the output and the errors."""
    from flatdisk.cli.main import main

    monkeypatch.setattr(sys, "argv", ["flatdisk", *line.split()])
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code, *capsys.readouterr()
