"""Runs the `legato` command and the manual's examples against a test's own exchange."""

import asyncio
import contextlib
import io
import os
import re
import shlex
import sys
from pathlib import Path

from legato_cli.main import main

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


async def start(url, *arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("LEGATO_")}
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
    return await asyncio.create_subprocess_exec(
        sys.executable, *arguments, env=environment | {"LEGATO_URL": url}, **pipes
    )


async def python(url, *arguments):
    """The exit status, the lines printed without their times, and what went to standard error."""
    process = await start(url, *arguments)
    out, errors = await process.communicate()
    return process.returncode, [untimed(line) for line in out.decode().splitlines()], errors.decode()


async def exit_status(url, line):
    """Runs `legato` in this process, which spares starting Python."""
    return await asyncio.to_thread(main, [*shlex.split(line), "--url", url])


async def legato(url, line):
    """As `python` does."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as errors:
        status = await exit_status(url, line)
    return status, [untimed(line) for line in out.getvalue().splitlines()], errors.getvalue()


def untimed(line):
    return re.sub(r"^ *\d\d:\d\d:\d\d\.\d\d\d  ", "", line)
