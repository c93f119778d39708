"""Results to stdout, all else to stderr, and the exit codes. Text is never taken as markup."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import NoReturn, TextIO, TypeVar

import orjson
import typer

from mrsl.formats.options import Note
from mrsl.model.wording import printable
from mrsl.result import Err, Result

T = TypeVar("T")


class ExitCode(IntEnum):
    ANSWER_IS_NO = 1
    UNUSABLE = 2
    OUR_FAILURE = 3
    INTERRUPTED = 130


def say(*lines: str, to_stderr: bool = False) -> None:
    with _writing(stream := sys.stderr if to_stderr else sys.stdout):
        stream.writelines(f"{printable(line)}\n" for line in lines)


def say_bytes(content: bytes, to_stderr: bool = False) -> None:
    with _writing(stream := sys.stderr if to_stderr else sys.stdout):
        unwritten = memoryview(content)
        while unwritten:  # An unbuffered stream may take only a part.
            unwritten = unwritten[stream.buffer.write(unwritten) :]


def say_json(document: object, to_stderr: bool = False) -> None:
    indented = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE
    say_bytes(orjson.dumps(document, option=indented), to_stderr)


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    """A reader who has closed the pipe changes nothing: the files and the exit code stand."""
    try:
        yield
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is how Windows says it.
            fail(f"Cannot write the output: {error.strerror}.")


def warn(message: str) -> None:
    say(f"warning: {message}", to_stderr=True)


def tell(note: Note) -> None:
    say(f"{'warning' if note.is_warning else 'note'}: {note.message}", to_stderr=True)


def fail(error: object, code: ExitCode = ExitCode.UNUSABLE) -> NoReturn:
    say(*f"error: {error}".split("\n"), to_stderr=True)
    raise typer.Exit(code)


def or_fail(result: Result[T, object]) -> T:
    if isinstance(result, Err):
        fail(result.error)
    return result.value
