"""Quoted words come back unchanged from a shell."""

import random
import re
import shlex
import sys

import pytest

from qinvert._wording import shell_line, shell_word


def split_as_on_windows(line):
    """The Command Prompt's pass over a line, then the C runtime's, as Microsoft describes them."""
    assert not re.search(r"%\w+%", line), "a variable would be expanded"
    passed_on = ""
    for piece in re.findall(r'"[^"]*"|\^.|.', line):
        assert piece not in set('&|<>^"'), "the Command Prompt would act on it"
        passed_on += piece.removeprefix("^")

    words, quoted, rest = [""], False, passed_on
    while rest:
        slashes = re.match(r'(\\+)"', rest)
        if slashes:
            pairs, odd = divmod(len(slashes[1]), 2)
            text, used = "\\" * pairs + '"' * odd, len(slashes[1]) + odd
        elif quoted and rest.startswith('""'):
            text, used = '"', 2
        elif rest[0] == '"':
            text, used, quoted = "", 1, not quoted
        elif rest[0] == " " and not quoted:
            text, used = "", 1
            words.append("")
        else:
            text, used = rest[0], 1
        words[-1] += text
        rest = rest[used:]
    return words


@pytest.mark.parametrize(
    ("platform", "split"), [("linux", shlex.split), ("win32", split_as_on_windows)]
)
def test_any_words_come_back_from_the_shell(monkeypatch, platform, split):
    monkeypatch.setattr(sys, "platform", platform)
    draw = random.Random(0)
    for _ in range(500):
        words = ["".join(draw.choices("aκ -\\\"'%$&|^<(,;!`", k=draw.randrange(7))) for _ in "abc"]
        assert split(shell_line(words)) == words


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_usual_words_are_quoted_alike_for_every_shell(monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    words = ["--band", "4:18", "data/k.csv", "my κ's.csv", "R&D.csv", "100,inf", "-0.4:7.6"]
    assert shell_line(words) == (
        '--band 4:18 data/k.csv "my κ\'s.csv" "R&D.csv" "100,inf" "-0.4:7.6"'
    )


def test_a_windows_folder_keeps_its_last_backslash(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_word("C:\\my data\\") == '"C:\\my data\\\\"'
