import pytest

from orbitswarm import InvalidInput
from orbitswarm.text import decode

TEXT = '{"label": "Hénon"}\nsecond line\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_a_file_reads_the_same_however_it_was_saved(encoding, ending):
    assert decode(TEXT.replace("\n", ending).encode(encoding)) == TEXT


def test_a_file_that_breaks_off_within_a_character_is_refused():
    with pytest.raises(InvalidInput, match="begins as utf-16 but byte"):
        decode(TEXT.encode("utf-16")[:-1])
