"""The command line."""

from __future__ import annotations

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import closing
from difflib import get_close_matches
from pathlib import Path

from zhdsl import __version__
from zhdsl.errors import Source, ZhError
from zhdsl.render.latex.frame import ENDING, PREAMBLE
from zhdsl.runtime.files import bundled_examples, is_xppaut_model, read_source, read_stream
from zhdsl.shell.driver import Driver, Status, show_error

_COMMANDS = ("run", "check", "examples")
# A shell reports this status for a program that SIGPIPE has ended.
_BROKEN_PIPE = 141


def _seconds(value: str) -> float:
    try:
        if 0 < float(value) < float("inf"):
            return float(value)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{value} is not a positive number of seconds")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zhdsl",
        description="Find limit cycles, periodic solutions and invariant tori by the method of averaging.",
        epilog="`zhdsl` alone starts the REPL, and `zhdsl FILE` is short for `zhdsl run FILE`.",
    )
    parser.add_argument("--version", action="version", version=f"zhdsl {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="run a script, printing each result as it comes")
    run.add_argument("file", nargs="?", metavar="FILE", help="the script, or an XPPAUT model; - is standard input")
    run.add_argument("-i", "--interactive", action="store_true", help="stay in the REPL afterwards")
    run.add_argument("--timeout", type=_seconds, metavar="SECONDS", help="give up after this long")
    check = commands.add_parser("check", help="check syntax and names, without computing")
    check.add_argument("file", metavar="FILE", help="the script; - is standard input")
    formats = run.add_mutually_exclusive_group()
    for group in (formats, check):
        group.add_argument(
            "--json", dest="form", action="store_const", const="json", help="print one JSON object per line"
        )
    formats.add_argument("--latex", dest="form", action="store_const", const="latex", help="print a LaTeX document")
    examples = commands.add_parser("examples", help="list the bundled examples, or print one")
    examples.add_argument("name", nargs="?", metavar="NAME")
    return parser


def _read(file: str) -> Source:
    return read_stream(sys.stdin.buffer, "<stdin>") if file == "-" else read_source(Path(file))


def _run(options: argparse.Namespace, form: str) -> int:
    interactive = options.interactive or options.file is None
    with closing(Driver(form, options.timeout, interactive)) as driver:
        source = None if options.file is None else _read(options.file)
        if source and not source.text.strip():
            print(f"{source.name} is empty.", file=sys.stderr)
        if form == "latex":
            print(PREAMBLE)
        try:
            status = driver.run(source) if source else Status.DONE
            if source and is_xppaut_model(source.name) and status == Status.DONE:
                status = _show_model(driver, source)
            if interactive:
                from zhdsl.shell.repl import repl

                return repl(driver)
            return status
        finally:
            if form == "latex":
                print(ENDING)


def _show_model(driver: Driver, source: Source) -> Status:
    """A model asks no question, so running one shows how it was read."""
    status = driver.run(Source(source.name + " (its equations)", "vector_field()"))
    if not driver.interactive and driver.form == "text":
        print(f'To ask about it, add `-i`, or start a script with `load "{source.name}"`.', file=sys.stderr)
    return status


def _check(file: str, form: str) -> int:
    from zhdsl.syntax.faults import check_script

    source = _read(file)
    check_script(source)
    if form == "text":
        print(f"{source.name}: syntax and names are in order")
    return Status.DONE


def _examples(name: str | None) -> int:
    examples = bundled_examples()
    if name is None:
        for stem, source in examples.items():
            print(f"{stem:<{max(map(len, examples))}}  {source.text.partition(chr(10))[0].lstrip('# ')}")
        print("\n`zhdsl examples NAME` prints one; `zhdsl examples NAME | zhdsl run -` runs it.")
    elif (stem := Path(name).name.removesuffix(".zh")) in examples:
        print(examples[stem].text, end="")
    else:
        near = get_close_matches(stem, examples, 1)
        raise ZhError(
            f"there is no example `{name}`", f"did you mean `{near[0]}`?" if near else "`zhdsl examples` lists them"
        )
    return Status.DONE


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser = _parser()
    explicit = bool(words) and words[0] in (*_COMMANDS, "-h", "--help", "--version")
    options = parser.parse_args(words if explicit else ["run", *words])
    if explicit and options.command == "run" and options.file is None and not options.interactive:
        parser.error("`run` needs a FILE")
    form = getattr(options, "form", None) or "text"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Leave by an exception, so that the worker is ended too.
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        if options.command == "run":
            return _run(options, form)
        return _check(options.file, form) if options.command == "check" else _examples(options.name)
    except ZhError as error:
        show_error(error, form)
        return Status.FAILED
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
