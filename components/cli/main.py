"""The arguments of `ridethrough`, and how errors leave it."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from components.loading import loading
from components.signals import exiting_on_ctrl_c

_CASE_HELP = "a network file, or a bundled network such as rts24"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ridethrough: {message} (see {self.prog} --help)\n")


def _whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {least} to {most}"
            )
        return int(text)

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ridethrough", description="How much load does the grid lose in extreme events?"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    serve = commands.add_parser("serve", help="open the dashboard (the default)")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    serve.add_argument("--port", type=_whole(0, 65535), default=8050)
    serve.add_argument(
        "--data-dir", type=Path, metavar="DIR", help="where work and results are kept"
    )
    serve.add_argument(
        "--path-prefix", metavar="PATH", help="where a proxy publishes it, such as /tools/grid"
    )
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")

    case = commands.add_parser("case", help="read a network and describe it")
    case.add_argument("case", metavar="CASE", help=_CASE_HELP)

    track = commands.add_parser("track", help="list the storms in a track file")
    track.add_argument("file", type=Path, metavar="FILE")
    track.add_argument("--storm", metavar="NAME_OR_ID", help="list only this storm")

    run = commands.add_parser("run", help="run a study")
    run.add_argument("study", metavar="STUDY", help="such as outage, contingencies or hilp")
    source = run.add_mutually_exclusive_group(required=True)
    source.add_argument("--case", help=_CASE_HELP)
    source.add_argument(
        "--scenario", type=Path, metavar="FILE", help="a scenario saved by the dashboard"
    )
    run.add_argument(
        "--coords", type=Path, metavar="FILE", help="a table of bus, latitude, longitude"
    )
    run.add_argument(
        "--routes",
        type=Path,
        metavar="FILE",
        help="the lines' routes: GeoPackage, GeoJSON, KML, a shapefile or a geodatabase",
    )
    run.add_argument("--route-layer", metavar="NAME", help="the one layer that holds the routes")
    run.add_argument(
        "--route-partial",
        action="store_true",
        help="accept routes whose server cut the download short",
    )
    run.add_argument(
        "--route-match",
        action="append",
        default=[],
        metavar="SHAPE=CIRCUIT",
        help="the circuit of a route that fits several, such as 7=3-4; rest=none leaves the others out",
    )
    run.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="a setting of the study"
    )
    run.add_argument(
        "--add", action="append", default=[], metavar="MEASURE", help="such as der:7:100"
    )
    run.add_argument(
        "--seed", type=_whole(0, 2**53 - 1), metavar="N", help="chooses the random events"
    )
    run.add_argument(
        "--workers",
        type=_whole(1, 61),
        metavar="N",
        help="processes; by default all cores for long runs",
    )
    run.add_argument(
        "--out", type=Path, metavar="DIR", help="write the tables, figures and report there"
    )
    run.add_argument(
        "--animation",
        type=Path,
        metavar="FILE",
        help="write a typical storm there as an animated GIF, with and without any measures",
    )
    run.add_argument(
        "--template", type=Path, metavar="FILE", help="with --out: your .pptx or .potx for the deck"
    )

    for command in (serve, run):
        command.add_argument(
            "--scheduler", metavar="ADDRESS", help="a Dask scheduler that runs the studies"
        )
    for command in (case, run):
        command.add_argument(
            "--stress",
            type=float,
            metavar="FACTOR",
            help="first scale the load, and make the network N-1 secure",
        )
    for command in (case, track, run):
        command.add_argument(
            "--unit",
            action="append",
            default=[],
            metavar="WHAT=UNIT",
            help="a unit that a file leaves open, such as load=kW",
        )
        command.add_argument(
            "--encoding",
            metavar="NAME",
            help="of text files that are not Unicode, such as Windows-1251 or GBK",
        )
        command.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words = ["serve", *words]
    arguments = _parser().parse_args(words)
    use_one_thread_per_process()
    with exiting_on_ctrl_c():
        return _carry_out(arguments)


def use_one_thread_per_process() -> None:
    """Work is spread over processes; more threads inside each would only fight for the cores."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _carry_out(arguments: argparse.Namespace) -> int:
    with loading("commands"):  # not at the top, so that --help and workers start fast
        from components.cli import commands
        from engine.errors import InputError, SolverError
        from engine.validation import validating

    try:
        with validating():
            getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
    except (InputError, SolverError) as error:
        print(f"ridethrough: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0
