import io
import re

import pandas as pd
import pyreadstat
import pytest

from cgstrong import CgstrongError, FormatError, loads, read_covariance, read_data

GRAPH = "a -> b\nb -> größe\n"
TABLE = "a,größe\n1,2\n2,1\n4,6\n"
COVARIANCE = "a,größe\n2,1\n1,3\n"
NOT_UTF8 = (
    "the text is not UTF-8; save it as UTF-8, or name its code page, as in `encoding='cp1252'` "
    "for Western European Windows"
)
READERS = {
    "graph": (GRAPH, lambda data, **how: loads(data, **how).nodes[::2]),
    "table": (TABLE, lambda data, **how: read_data(io.BytesIO(data), **how).names),
    "covariance": (COVARIANCE, lambda data, **how: read_covariance(io.BytesIO(data), **how).names),
}
each_reader = pytest.mark.parametrize(("text", "names"), READERS.values(), ids=READERS)


def refusal(read, *arguments, **options):
    with pytest.raises(CgstrongError) as caught:
        read(*arguments, **options)
    return caught.value


@each_reader
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_mark_overrules_the_option(text, names, encoding):
    content = f"\ufeff{text}".encode(encoding)
    assert names(content) == names(content, encoding="cp1251") == ("a", "größe")


@each_reader
@pytest.mark.parametrize("encoding", ["latin_1", "cp437", "cp500", "mac-roman", "utf-16", "utf-32"])
def test_any_of_pythons_names_is_taken(text, names, encoding):
    assert names(text.encode(encoding), encoding=encoding) == ("a", "größe")


@each_reader
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *(("", name) for name in ("cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")),
        *(("\ufeff", name) for name in ("utf-32-le", "utf-32-be")),
    ],
)
def test_the_advice_works_when_it_is_pasted(text, names, mark, encoding):
    content = (mark + text).encode(encoding)
    advised = re.search("`encoding='(.*)'`", refusal(names, content).cause)[1]
    assert advised == encoding
    assert names(content, encoding=advised) == ("a", "größe")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_the_error_names_the_line(ending):
    error = refusal(loads, GRAPH.replace("\n", ending).encode("cp1252"))
    assert (type(error), str(error)) == (FormatError, f"line 2: {NOT_UTF8}")
    rows = f"x,y,town{ending}" + f"1,2,Bonn{ending}" * 100_000 + "2,1,Köln"
    error = refusal(read_data, io.BytesIO(rows.encode("cp1252")), columns=["x", "y"])
    assert (type(error), str(error)) == (FormatError, f"line 100002: {NOT_UTF8}")


@each_reader
def test_what_no_encoding_can_mend(text, names):
    error = refusal(names, text.encode() + b"\0\0")
    assert error.cause.startswith("this is a binary file, not text: it has NUL bytes")
    assert error.line == text.count("\n") + 1
    error = refusal(names, text.encode("utf-16") + b"a")
    assert "`encoding` cannot overrule a mark" in error.cause
    assert error.line == text.count("\n") + 1


@each_reader
def test_a_wrong_name(text, names):
    for name in "klingon", "hex":
        assert refusal(names, text.encode(), encoding=name).cause == f"unknown encoding {name!r}"
    cause = refusal(names, text.encode(), encoding="ascii").cause
    assert cause == "the text is not ascii; name the right code page with `encoding`"


def test_escaped_bytes_in_r_are_utf8():
    assert loads(r'dagitty("dag { \"\xc3\xa4\" -> b }")').nodes == ("b", "ä")
    assert str(refusal(loads, '\ndagitty("dag { \\xe4 -> b }")')) == (
        "line 2: the escaped bytes in this string are not UTF-8; type the characters themselves"
    )


@pytest.mark.parametrize("kind", ["stata", "stata labels", "sas"])
def test_a_typed_file_that_declares_no_encoding(kind, tmp_path):
    frame = pd.DataFrame({"town": ["QQQ", "Bonn"] * 10, "y": [n * n % 7 / 2 for n in range(20)]})
    path = tmp_path / "data"
    if kind == "sas":
        pyreadstat.write_xport(frame, path, file_format_version=5)
    else:
        frame = frame.astype({"town": "category"}) if kind == "stata labels" else frame
        frame.to_stata(path, version=114, write_index=False)
    path.write_bytes(path.read_bytes().replace(b"QQQ", "Уфа".encode("cp1251")))
    assert refusal(read_data, path).cause == NOT_UTF8
    assert read_data(path, encoding="cp1251").variables[0].levels == ("Bonn", "Уфа")
