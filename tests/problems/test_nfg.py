import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbitswarm.errors import InvalidInput
from orbitswarm.problems.games import Game
from orbitswarm.problems.nfg import read_nfg
from orbitswarm.text import decode

FLAT = 'NFG 1 R "Café" { "A" "B" } { 3 2 }\n\n1 -3/4  .5 1e2  3 4\n5 6  7 8  0 0\n'
OUTCOMES = r"""NFG 1 D "Café" { "A" "B" }
{ { "up" "the \"middle\"" "down" }
  { "left" "right" } }
"A comment,
with { braces }"
{ { "" 1, -3/4 } { "x" 0.5 100 } { "" 3, 4, } { "" 7, 8 } { "" 5, 6 } }
1 2 3 5 4 0
"""
PAYOFFS = [[[1, 5], [0.5, 7], [3, 0]], [[-0.75, 6], [100, 8], [4, 0]]]


@pytest.mark.parametrize("text", [FLAT, OUTCOMES])
def test_the_first_players_strategy_varies_fastest(text):
    assert Game(read_nfg(text)).payoffs.tolist() == PAYOFFS


def test_labels_are_read_and_missing_ones_numbered():
    assert Game(read_nfg(OUTCOMES)).strategies == [["up", 'the "middle"', "down"], ["left", "right"]]
    assert Game(read_nfg(FLAT)).strategies == [["1", "2", "3"], ["1", "2"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encoding_and_line_ends_change_nothing(encoding, line_end):
    assert read_nfg(decode(OUTCOMES.replace("\n", line_end).encode(encoding))) == read_nfg(OUTCOMES)


def test_text_that_still_has_its_byte_order_mark_is_read():
    assert read_nfg("\ufeff" + FLAT.replace("\n", "\r\n")) == read_nfg(FLAT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLAT[:-3], "line 4: expected 12 payoffs .* found 11"),
        (FLAT + "9\n9\n", "line 5: expected 12 payoffs .* found 14"),
        (OUTCOMES[:-3], "line 7: expected 6 outcome numbers .* found 5"),
        (OUTCOMES.replace("7, 8", "7"), "line 6: expected 2 payoffs in outcome 4 .* found 1"),
        (OUTCOMES.replace("4 0", "4 6"), "line 7: expected an outcome number from 0 to 5, found '6'"),
        (FLAT.replace(".5", "0,5"), "line 3: a comma among the payoffs"),
        (FLAT.replace(".5", "nan"), "line 3: 'nan' is not a number"),
        (FLAT.replace("-3/4", "3/0"), "line 3: '3/0' divides by zero"),
        (FLAT.replace("1e2", "1e999"), "line 3: a payoff must be finite"),
        (FLAT.replace("1e2", "1e-557"), "line 3: a payoff is too small"),
        (FLAT.replace("3 2", "3"), "line 1: expected strategies for 2 players, found them for 1"),
        (FLAT.replace("3 2", "3 0"), "line 1: expected a strategy count"),
        (FLAT.replace("3 2", "99999999999 99999999999"), "line 1: a game has at most 1,000,000 payoffs"),
        (FLAT.replace('"B"', '"B'), "line 1: a quote is never closed"),
        (FLAT.replace("A", "\0"), "line 1: a name holds a null"),
        (FLAT.replace("NFG 1", "EFG 2"), "game tree"),
        ("", "line 1: expected 'NFG'"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(InvalidInput, match=message):
        read_nfg(text)


names = st.text(st.sampled_from('ab {},"\\\né1'), max_size=4)
numbers = st.one_of(
    st.integers(-(10**20), 10**20),
    st.builds("{}/{}".format, st.integers(-99, 99), st.integers(1, 99)),
    st.builds("{}e{}".format, st.decimals(-99, 99, places=3), st.integers(-30, 30)),
).map(str)


@st.composite
def files(draw):
    """The text of a file, with its title, labels and payoffs."""
    shape = draw(st.lists(st.integers(1, 3), min_size=1, max_size=3))
    space = draw(st.sampled_from([" ", "\n", "\t ", "\r\n"]))
    title, labels = draw(names), [[draw(names) for _ in range(count)] for count in shape]
    outcomes = [[draw(numbers) for _ in shape] for _ in range(draw(st.integers(1, 3)))]
    chosen = [draw(st.integers(0, len(outcomes))) for _ in range(math.prod(shape))]
    cells = [[["0"] * len(shape), *outcomes][number] for number in chosen]

    def quoted(name):
        return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'

    def braced(items):
        return space.join(["{", *items, "}"])

    words = ["NFG", "1", "R", quoted(title), braced(['""'] * len(shape))]
    words.append(braced(braced(map(quoted, row)) for row in labels))
    if draw(st.booleans()):
        comma = draw(st.sampled_from([",", ", ", " "]))
        words += [braced(braced(['""', comma.join(outcome)]) for outcome in outcomes), *map(str, chosen)]
    else:
        words += [payoff for cell in cells for payoff in cell]
    payoffs = [np.reshape([Fraction(cell[i]) for cell in cells], shape, order="F") for i in range(len(shape))]
    return space.join(words), title, labels, np.ravel(payoffs).tolist()


@given(files())
def test_any_game_is_read_as_it_was_written(file):
    text, title, labels, payoffs = file
    table = read_nfg(text)
    assert (table.title, table.strategies) == (title, labels)
    assert [Fraction(str(payoff)) for payoff in table.payoffs] == payoffs


@given(st.sampled_from([FLAT, OUTCOMES]), st.data())
def test_a_damaged_file_is_a_game_or_is_refused_with_a_line(text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(st.text(st.sampled_from('{}",\\/.-e09 \n\0²٣'), max_size=3))
        text = text[:start] + patch + text[start + data.draw(st.integers(0, 4)) :]
    try:
        game = Game(read_nfg(text))
    except InvalidInput as error:
        assert str(error).startswith("line ")
    else:
        assert game.payoffs.shape == (len(game.players), *game.shape)
        assert np.isfinite(game.payoffs).all()
