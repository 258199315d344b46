"""How a file gets from the browser to its reader, which runs in a process of its own."""

import base64
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from components.actions.uploads.catalogue import UPLOADS
from components.figures.summary import Summary
from components.report.logo import as_logo
from components.server import capped
from engine.errors import InputError, SolverError, located
from engine.formats.reading import Reading
from engine.formats.text import encoding_from
from engine.limits import MOST_UPLOAD_BYTES
from engine.project.project import Project
from engine.project.saving import read_project
from engine.settings import File
from engine.studies.outages.inspection import suspicions
from engine.validation import validating

Value = TypeVar("Value")


class Outcome(NamedTuple):
    """A value and its summary, or else a refusal."""

    reading: Reading
    value: Any = None
    summary: Summary | None = None
    refusal: str = ""


def received(*contents: str) -> list[bytes]:
    """The files of one upload, which come in base 64."""
    size = sum(len(content) * 3 // 4 - content[-2:].count("=") for content in contents)
    if size > MOST_UPLOAD_BYTES:
        raise InputError(
            f"this upload is over the limit of {MOST_UPLOAD_BYTES >> 20} MB. "
            "The command line takes larger files"
        )
    return [base64.b64decode(content) for content in contents]


def get_ready() -> None:
    capped.get_ready(__name__)


def read_upload(kind: str, work: Project, data: bytes, file_name: str, reading: Reading) -> Outcome:
    try:
        return _capped(_upload, data, file_name, kind, work, reading)
    except InputError as error:
        return Outcome(reading, refusal=str(error))


def read_uploaded_project(data: bytes, file_name: str) -> Project:
    try:
        return _capped(_project, data, file_name)
    except InputError as error:  # the cap's own refusals do not name the file
        raise InputError(f"{file_name}: {str(error).removeprefix(f'{file_name}: ')}") from error


def read_logo(data: bytes) -> bytes:
    return _capped(as_logo, data)


def read_template(data: bytes) -> bytes:
    return _capped(_template, data)


def _template(data: bytes) -> bytes:
    from components.report.slides.template import as_template

    return as_template.__wrapped__(data)  # the reader is kept, and should not hold on to the file


def _capped(reader: Callable[..., Value], data: bytes, *more: Any) -> Value:
    return capped.within(capped.Cap.for_file(len(data)), reader, data, *more)


def _upload(data: bytes, file_name: str, kind: str, work: Project, reading: Reading) -> Outcome:
    try:
        with validating(), encoding_from(reading):
            return Outcome(reading, *UPLOADS[kind].read(work, File(data, file_name, reading)))
    except (InputError, SolverError) as error:
        return Outcome(reading, refusal=str(error).removeprefix(f"{file_name}: "))


def _project(data: bytes, file_name: str) -> Project:
    work = read_project(data, file_name)
    with located(file_name):
        suspicions(work.scenario.network)
    return work
