import gzip
import io
import sys
import zipfile

import pytest

from legato._text import textfiles
from legato.errors import InputError

LINES = ["# Zürich", '{"type": "wait"}', "", '{"account": "€ \u2028"}']


@pytest.fixture(params=[1, 3, 2**18], ids=lambda size: f"blocks of {size}")
def saved(request, tmp_path, monkeypatch):
    monkeypatch.setattr(textfiles, "_BLOCK_BYTES", request.param)

    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_form_and_line_ending_gives_the_same_lines(saved, encoding, mark):
    for ending in ["\n", "\r\n", "\r"]:
        for last in [ending, "", ending + "\x1a"]:
            path = saved((mark + ending.join(LINES) + last).encode(encoding))
            assert [line.decode() for line in textfiles.read_lines(path)] == LINES
            assert textfiles.read_text(path) == "\n".join(LINES) + "\n"


def test_files_that_were_joined_lose_both_their_marks(saved):
    path = saved("one\r\n".encode("utf-8-sig") + "two\r\n".encode("utf-8-sig"))
    assert list(textfiles.read_lines(path)) == [b"one", b"two"]


def test_a_code_page_is_harmless_in_a_comment_and_refused_in_a_command(saved):
    lines = textfiles.read_lines(saved('# Zürich\n{}\n{"account": "Müller"}\n'.encode("cp1252")))
    with pytest.raises(InputError, match=r"line 3: the byte 0xfc is not UTF-8.*save it as UTF-8"):
        list(lines)
    assert list(textfiles.read_lines(saved(b"# Z\xfcrich\n{}"))) == ["# Z\ufffdrich".encode(), b"{}"]
    assert textfiles.read_text(saved(b"Soci\xe9t\xe9")) == "Société\n"


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("a\r\nb".encode("utf-16"))))
    assert list(textfiles.read_lines("-")) == [b"a", b"b"]


def workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook(), "save the sheet as CSV"),
        (gzip.compress(b"a,b", mtime=0), "compressed with gzip"),
        (b"\x7fELF\x02\x01\x01\0\0", "holds zero bytes"),
        ("text".encode("utf-16")[:-1], "begins as utf-16-le but is damaged"),
    ],
    ids=["workbook", "gzip", "program", "cut short"],
)
def test_what_is_not_text_is_named(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        textfiles.read_text(saved(content))


def test_a_missing_file_and_a_folder_are_named_without_escape_codes(tmp_path):
    with pytest.raises(InputError, match=r"\\x1b\[2Jgone: no such file"):
        textfiles.read_text(tmp_path / "\x1b[2Jgone")
    with pytest.raises(InputError, match="is a folder"):
        list(textfiles.read_lines(tmp_path))


def test_the_limits_are_stated(saved, monkeypatch):
    with pytest.raises(InputError, match="larger than the limit of 10 bytes"):
        textfiles.read_text(saved(b"x" * 11), max_bytes=10)
    monkeypatch.setattr(textfiles, "MAX_LINE_BYTES", 10)
    with pytest.raises(InputError, match="line 2: longer than the limit of 10 bytes"):
        list(textfiles.read_lines(saved(b"short\n" + b"x" * 11)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_word_is_found_wherever_the_blocks_end(tmp_path, encoding):
    path = tmp_path / "text"
    for before in [edge - back for edge in (2**15, 2**16, 2**18, 2**20) for back in (0, 3)]:
        path.write_text("x" * before + "resend\n", encoding=encoding)
        assert (textfiles.may_contain(path, b"resend"), textfiles.may_contain(path, b"resent")) == (True, False)
