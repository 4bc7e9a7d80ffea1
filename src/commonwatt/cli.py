"""The `commonwatt` command. Each action imports what it needs, so that the others start quickly."""

import argparse
import io
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from pydantic import ValidationError

from commonwatt import __version__
from commonwatt.errors import CommonwattError
from commonwatt.files.base.options import FileOptions
from commonwatt.workflow.findings import as_text


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # names in any script, on any terminal
    asked = _parser().parse_args(arguments)
    try:
        return asked.action(asked) or 0
    except CommonwattError as error:
        message = str(error)
    except BrokenPipeError:
        return 0
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the finished work.", file=sys.stderr)
        return 130
    sys.stdout.flush()
    print(f"error: {message}", file=sys.stderr)
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="commonwatt",
        description="What an energy community saves, who pays what, and whether the deal holds.",
    )
    parser.add_argument("--version", action="version", version=f"commonwatt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="start a study from the example")
    init.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR")
    init.add_argument("--excel", action="store_true", help="write the example as one workbook, case.xlsx")
    init.add_argument("--blank", action="store_true", help="write a case without figures, to fill in")
    init.add_argument("--plan", action="store_true", help="write plan.xlsx, to plan from yearly bills")
    init.add_argument(
        "--from",
        dest="exports",
        type=Path,
        nargs="+",
        metavar="FILES",
        help="write a case from these meter exports",
    )
    init.set_defaults(action=_init)

    weather = commands.add_parser("weather", help="fetch a typical year from PVGIS, as weather.csv")
    weather.add_argument("study", type=Path, metavar="CASE", help="a case with a `place`, or a folder")
    weather.add_argument("--latitude", metavar="DEGREES", help="in place of the case's; south is negative")
    weather.add_argument("--longitude", metavar="DEGREES", help="west is negative")
    weather.add_argument("--url", help="of another version of the service, or a mirror")
    weather.add_argument("--timeout", type=_positive, default=60, metavar="SECONDS", help="default: 60")
    weather.set_defaults(action=_weather)

    inspect = commands.add_parser("inspect", help="show how a data file is read")
    inspect.add_argument("file", type=Path, metavar="FILE")
    inspect.add_argument(
        "more_files", type=Path, nargs="*", metavar="MORE", help="further files of the series"
    )
    _add_file_options(inspect, [name for name in FileOptions.model_fields if name != "more_files"])
    inspect.set_defaults(action=_inspect)

    check = commands.add_parser("check", help="validate a case and its data, without solving")
    check.add_argument("case", type=Path, metavar="CASE")
    check.set_defaults(action=_check)

    run = commands.add_parser("run", help="solve a case and write its reports")
    run.add_argument("case", type=Path, metavar="CASE")
    run.add_argument("--out", type=Path, required=True, metavar="DIR")
    run.add_argument("-c", "--cores", type=_positive, metavar="N", help="default: all")
    run.add_argument("--solver", metavar="NAME", help="auto, cbc, highs or any other Pyomo solver")
    run.add_argument(
        "--profile", type=Path, metavar="DIR", help="a Snakemake profile, such as profiles/slurm"
    )
    run.set_defaults(action=_run)

    bill = commands.add_parser("bill", help="draft a month's bills, or issue them")
    bill.add_argument("case", type=Path, metavar="CASE")
    bill.add_argument("--month", type=_month, required=True, metavar="YYYY-MM")
    bill.add_argument("--books", type=Path, required=True, metavar="DIR", help="the same folder each month")
    bill.add_argument("--close", action="store_true", help="issue the bills, and add them to the ledger")
    bill.add_argument("--allow-missing", action="store_true", help="close although readings are missing")
    bill.add_argument("--date", type=_day, metavar="YYYY-MM-DD", help="of the bills; default: today")
    bill.add_argument(
        "--redo",
        type=_month,
        nargs="+",
        default=[],
        metavar="YYYY-MM",
        help="correct these closed months to the prices, key and rule that the case has now",
    )
    bill.set_defaults(action=_bill)

    allocate = commands.add_parser("allocate", help="split any game: columns coalition and cost, or profit")
    allocate.add_argument("file", type=Path, metavar="GAME")
    allocate.add_argument("--out", type=Path, required=True, metavar="DIR")
    _add_file_options(allocate, ("sheet", "column", "decimal", "encoding"))
    allocate.set_defaults(action=_allocate)
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def _month(text: str) -> str:
    if not re.fullmatch(r"(19|20|21)\d\d-(0[1-9]|1[0-2])", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{text}' is not a month such as 2025-01")
    return text


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date such as 2025-01-31") from None


def _add_file_options(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    for name in names:
        flag, text = f"--{name.replace('_', '-')}", FileOptions.model_fields[name].description
        if name == "where":
            parser.add_argument(flag, action="append", metavar="COLUMN=VALUE", help=text)
        elif name in ("cumulative", "typical_year", "add_files", "ignore_offsets"):
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            parser.add_argument(flag, help=text)


def _file_options(asked: argparse.Namespace) -> FileOptions:
    given = {
        name: value for name in FileOptions.model_fields if (value := getattr(asked, name, None)) is not None
    }
    if any("=" not in condition for condition in given.get("where", ())):
        raise CommonwattError("--where needs the form COLUMN=VALUE.")
    try:
        where = dict(condition.split("=", 1) for condition in given.get("where", ()))
        return FileOptions.model_validate(given | {"where": where})
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = str(error["loc"][0]).replace("_", "-")
        raise CommonwattError(f"--{flag}: {error['msg'].removeprefix('Value error, ')}.") from None


def _init_from(asked: argparse.Namespace) -> None:
    from commonwatt.case.survey.writing import start_from_files

    if asked.excel or asked.blank or asked.plan:
        raise CommonwattError(
            "--from writes a YAML case from your files, so it cannot go with --excel, --blank or --plan."
        )
    for line in start_from_files(asked.folder, asked.exports):
        print(line)


def _init(asked: argparse.Namespace) -> None:
    if asked.exports:
        return _init_from(asked)
    from commonwatt.workflow.examples import start_blank, start_plan, start_study

    if asked.blank:
        case = (
            start_plan(asked.folder, blank=True)
            if asked.plan
            else start_blank(asked.folder, excel=asked.excel)
        )
        print(f"Wrote {case}. Fill it in, then:\n  {shlex.join(['commonwatt', 'check', str(case)])}")
        return
    case = (
        start_plan(asked.folder, blank=False) if asked.plan else start_study(asked.folder, excel=asked.excel)
    )
    command = shlex.join(["commonwatt", "run", str(case), "--out", str(asked.folder / "results" / case.stem)])
    print(f"Wrote {case}. Edit it, or run it as it is:\n  {command}")
    if asked.excel or asked.plan:
        flag = "--plan" if asked.plan else "--excel"
        print(f"It holds the example's figures. For your own community: commonwatt init DIR --blank {flag}")


def _weather(asked: argparse.Namespace) -> None:
    from commonwatt.case.estimated.pvgis import fetch_weather

    path = fetch_weather(asked.study, asked.latitude, asked.longitude, asked.url, asked.timeout)
    print(f"Wrote {path}, a typical year from PVGIS (c) European Union.")
    print(
        f"A planning workbook beside it uses it, unless it names another. Other cases need `weather: {path.name}`."
    )


def _inspect(asked: argparse.Namespace) -> None:
    from commonwatt.files.describe import describe_file

    for line in describe_file(asked.file, _file_options(asked)):
        print(line)


def _check(asked: argparse.Namespace) -> None:
    from commonwatt.workflow.steps.check import check_case

    for line in check_case(asked.case):
        print(line)


def _run(asked: argparse.Namespace) -> None:
    from commonwatt.workflow.launch import run_case
    from commonwatt.workflow.source import source_of

    source = source_of(asked.case, {"solver.name": asked.solver} if asked.solver else {})
    with run_case(source, asked.out, asked.cores, asked.profile) as findings:
        print(findings, end="")
    print(f"\nOpen {asked.out / 'fairness.xlsx'} or {asked.out / 'report.html'}")


def _bill(asked: argparse.Namespace) -> None:
    from commonwatt.bills.month import Request, bill_month

    request = Request(asked.month, asked.close, asked.allow_missing, asked.redo, asked.date)
    print("\n".join(bill_month(asked.case, asked.books, request)))


def _allocate(asked: argparse.Namespace) -> None:
    from commonwatt.workflow.steps.bare_game import allocate_game

    print(as_text(allocate_game(asked.file, asked.out, _file_options(asked))))
    print(f"\nOpen {asked.out / 'fairness.xlsx'}")
