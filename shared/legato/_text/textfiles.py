"""The one place that opens a user's text file, or standard input when the path is `-`.

Files come as editors, shells and spreadsheets save them: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark,
and with any line ending. Whatever cannot be read is an InputError that names the file and the cause.
"""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import chain
from pathlib import Path
from typing import Final, cast

from legato._text.words import printable
from legato.errors import InputError

MAX_FILE_BYTES: Final = 128 * 2**20
MAX_LINE_BYTES: Final = 16 * 2**20

_BLOCK_BYTES: Final = 2**18
_HEAD_BYTES: Final = 8  # enough to tell every encoding and signature below
_END_OF_FILE: Final = b"\x1a"  # Windows' `copy a+b` ends a file with it

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS: Final = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Without a mark, the zero bytes around the first characters give the encoding away.
_ZEROS: Final = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_NOT_TEXT: Final = {
    b"PK\x03\x04": "a workbook or a zip archive: save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it",
    b"\xfd7zXZ": "compressed with xz: unpack it",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it",
    b"PAR1": "a Parquet file: save it as CSV",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "rich text: save it as plain text",
}


def name_of(path: str | Path) -> str:
    """What a message calls the file."""
    return "standard input" if path == "-" else printable(str(path))


def read_text(path: str | Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The whole file, with `\\n` ending its lines.

    A file that is not Unicode is read as Windows-1252. That suits formats whose meaning is all in ASCII, where a wrong
    guess at the code page can only garble a title or a comment.
    """
    content = bytearray()
    for block in _utf8_blocks(path):
        content += block
        if len(content) > max_bytes:
            raise InputError(f"{name_of(path)} is larger than the limit of {max_bytes:,} bytes")
    data = b"\n".join(_tidy(bytes(content)).splitlines()) + b"\n"
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_lines(path: str | Path) -> Iterator[bytes]:
    """Every line as valid UTF-8 without its ending, as soon as it has arrived. The file may be of any size.

    A code page is never guessed here: only a comment, which begins with `#`, may be in one.
    """
    return chain.from_iterable(_line_batches(path))


def may_contain(path: str | Path, *words: bytes) -> bool:
    """A quick look through a file before it is read. One that cannot be read may contain anything."""
    tail = b""
    try:
        for block in _utf8_blocks(path):
            if any(word in tail + block for word in words):
                return True
            tail = (tail + block)[-max(map(len, words)) :]
    except InputError:
        return True
    return False


def _line_batches(path: str | Path) -> Iterator[list[bytes]]:
    unfinished, count, after_return = b"", 0, False
    for block in _utf8_blocks(path):
        # A block may end between the two bytes of a Windows line ending.
        data = unfinished + (block.removeprefix(b"\n") if after_return else block)
        after_return = block.endswith(b"\r")
        end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        lines, unfinished = _checked_lines(data[:end], count, path), data[end:]
        count += len(lines)
        yield lines
        if len(unfinished) > MAX_LINE_BYTES:
            raise InputError(f"{name_of(path)}, line {count + 1}: longer than the limit of {MAX_LINE_BYTES:,} bytes")
    yield _checked_lines(unfinished.rstrip(_END_OF_FILE), count, path)


def _checked_lines(data: bytes, lines_before: int, path: str | Path) -> list[bytes]:
    if data.isascii():
        return data.splitlines()
    lines = _tidy(data).splitlines()
    for index, line in enumerate(lines):
        try:
            line.decode()
        except UnicodeDecodeError as error:
            if not line.lstrip().startswith(b"#"):
                raise InputError(
                    f"{name_of(path)}, line {lines_before + index + 1}: the byte 0x{line[error.start]:02x} is not "
                    "UTF-8, and the file does not say which code page it is in: save it as UTF-8"
                ) from None
            lines[index] = line.decode(errors="replace").encode()
    return lines


def _tidy(data: bytes) -> bytes:
    """Without byte-order marks at the start of any line: joining files leaves them there."""
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    for ending in (b"\n", b"\r"):
        data = data.replace(ending + codecs.BOM_UTF8, ending)
    return data.rstrip(_END_OF_FILE)


def _utf8_blocks(path: str | Path) -> Iterator[bytes]:
    """The file's bytes, with UTF-16 and UTF-32 turned into UTF-8."""
    blocks = _raw_blocks(path)
    head = b""
    while len(head) < _HEAD_BYTES and (block := next(blocks, b"")):
        head += block
    for signature, what in _NOT_TEXT.items():
        if head.startswith(signature):
            raise InputError(f"{name_of(path)} is not plain text but {what}")
    blocks = chain([head], blocks)
    if encoding := _wide_encoding(head):
        blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding))
    try:
        for block in blocks:
            if b"\0" in block:
                raise InputError(f"{name_of(path)} is not plain text: it holds zero bytes")
            yield block
    except UnicodeDecodeError as error:
        raise InputError(f"{name_of(path)} begins as {encoding} but is damaged: {error.reason}") from None


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    return _ZEROS.get("".join("x" if byte else "0" for byte in head[:4]))


def _raw_blocks(path: str | Path) -> Iterator[bytes]:
    try:
        if path != "-" and Path(path).is_dir():
            raise InputError(f"{name_of(path)} is a folder, not a file")
        with nullcontext(cast(io.BufferedReader, sys.stdin.buffer)) if path == "-" else open(path, "rb") as stream:
            while block := stream.read1(_BLOCK_BYTES):
                yield block
    except FileNotFoundError:
        raise InputError(f"{name_of(path)}: no such file") from None
    except OSError as error:
        raise InputError(f"{name_of(path)} cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{name_of(path)} cannot be the name of a file") from None
