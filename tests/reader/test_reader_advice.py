"""A refusal names an option only if the file then reads."""

import io
import re

import pytest

from downloads import read
from pickands import read_table

BODY = "".join(f"{2001 + k},{7 * k % 11}.5,{5 * k % 13}.25\n" for k in range(9))
CLEAN = "year,a,b\n" + BODY
DATED = "d,a\n01/01/2024,1.5\n01/02/2024,{}\n01/03/2024,2.5\n"


def refusal(*contents, **options):
    with pytest.raises(ValueError) as caught:  # noqa: PT011
        read(*contents, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "options", "advice", "changes"),
    [
        (
            CLEAN.replace("7.5", "ice").replace("3.5", "dry"),
            {},
            "na=['ice', 'dry']",
            {"na": ["ice", "dry"]},
        ),
        (
            CLEAN.replace("7.5", "ice").replace(",2.25", ",dry"),
            {},
            "na=['ice', 'dry']",
            {"na": ["ice", "dry"]},
        ),
        (CLEAN.replace("7.5", "ice"), {"na": "x"}, "na=['x', 'ice']", {"na": ["x", "ice"]}),
        ("Year Up flow Down flow\n" + BODY.replace(",", " "), {}, "skip_rows=1", {"skip_rows": 1}),
        (CLEAN + "2010,1,2,3\n", {}, "skip_footer=1", {"skip_footer": 1}),
        (
            CLEAN.replace("a,b", "é,b").encode("cp1252"),
            {"encoding": "utf-8"},
            "encoding='cp1252'",
            {"encoding": "cp1252"},
        ),
        (CLEAN.replace(",", ";"), {"delimiter": ","}, "delimiter=';'", {"delimiter": ";"}),
    ],
)
def test_the_advice_reads_the_file(text, options, advice, changes):
    assert f"Give {advice}" in refusal(text, **options)
    assert [len(values) for values in read(text, **options | changes)[0].values()] == [9, 9]


def test_every_choice_is_named_when_one_fault_hides_another():
    message = refusal(DATED.format("ice"), time=True)
    assert "na='ice' with date_order='dmy' or na='ice' with date_order='mdy'" in message


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CLEAN.replace("7.5", "about 7"), {}),
        (CLEAN.replace("7.5", "7,5"), {}),
        (CLEAN.replace(".", ","), {}),
        ("Dear reader,\nthere is no table here.\n", {}),
        ("a,b\n3500,2.5\n9100,1.5\n4200,3.5\n", {"time": True}),
        (CLEAN.replace("7.5", "ice").replace(",2.25", ",2..25"), {}),
    ],
)
def test_no_option_is_named_that_would_fail_or_give_wrong_numbers(text, options):
    assert not re.search(r"\w=", refusal(text, **options))


def test_a_fault_that_no_option_mends_is_named_too():
    assert "'2..25' is not a number" in refusal(
        CLEAN.replace("7.5", "ice").replace(",2.25", ",2..25")
    )


class Pipe:
    def __init__(self, data):
        self.read = io.BytesIO(data).read


def test_advice_is_tried_on_a_pipe_and_from_where_a_stream_stood():
    data = CLEAN.replace("7.5", "ice").encode()
    (stream := io.BytesIO(b"\0\0" + data)).seek(2)
    for source in Pipe(data), stream:
        with pytest.raises(ValueError, match="Give na='ice'"):
            read_table(source)
