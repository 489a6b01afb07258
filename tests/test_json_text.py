import pytest

from orbitswarm import InvalidInput
from orbitswarm.json_text import parse_json


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "empty"),
        ('{"a": 1,\n "b": [1, 2,]}', "line 2, column 1[23]: remove the comma"),
        ("{“a”: 1}", "straight double quotes"),
        ('{"a": 1 // one\n}', "no comments"),
        ('{"a": True}', "true, false and null"),
        ('{"a": −1}', "plain hyphen"),
        ("```json\n{}", "expecting value at '```json'"),
        ('{"a": [1', "at the end of the text"),
        ('{"seed": 1, "seed": 2}', "'seed' twice"),
        (r'{"label": "\ud800"}', "no character"),
        (r'{"\u0000": 1}', "no character"),
        ("[" * 100_000, "nested"),
        ("1" * 5000, "digits"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_wrong_with_json_is_said(text, words):
    with pytest.raises(InvalidInput, match=words):
        parse_json(text.encode())


def test_escapes_of_real_characters_are_kept():
    assert parse_json(rb'["\ud83d\ude00", "\\u0000"]') == ["\U0001f600", "\\u0000"]
