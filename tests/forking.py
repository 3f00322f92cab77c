"""Runs `python -m` in a process of its own, forked from one that has imported spaCy already."""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_STREAMS = {"stdin": "r", "stdout": "w", "stderr": "w"}


def run_module(module, arguments, stdin=b"", cwd=None):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "spacy.cli", "spacy_ocrfix.cli"])
    command = [module, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stdin").write_bytes(stdin)
        process = context.Process(target=_run, args=(command, folder, cwd, dict(os.environ)))
        process.start()
        process.join()
        printed = (Path(folder, name).read_bytes() for name in ("stdout", "stderr"))
        return subprocess.CompletedProcess(command, process.exitcode, *printed)


def _run(command, folder, cwd, environment):
    for number, (name, mode) in enumerate(_STREAMS.items()):
        with Path(folder, name).open(mode) as file:
            os.dup2(os.dup(file.fileno()), number)
    sys.stdin, sys.argv = os.fdopen(0, closefd=False), command
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd or ".")
    multiprocessing.set_start_method(None, force=True)
    runpy.run_module(command[0], run_name="__main__")
