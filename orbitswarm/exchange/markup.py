"""Tables of text as Markdown and LaTeX, in which whatever a cell holds stays text."""

import re
from collections.abc import Iterable, Sequence

_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_SPECIAL = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        # At the start of a row these would be arguments of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def _one_line(text: str) -> str:
    return " ".join("".join(character if character.isprintable() else " " for character in text).split())


def markdown(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return (
            "| " + " | ".join(_MARKDOWN_SPECIAL.sub(r"\\\g<0>", _one_line(cell)) for cell in cells) + " |\n"
        )

    return "".join(map(line, [headers, ["---"] * len(headers), *rows]))


def latex(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A ``tabular`` that needs no package."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(_one_line(cell).translate(_LATEX_SPECIAL) for cell in cells) + " \\\\\n"

    head = f"\\begin{{tabular}}{{{'l' * len(headers)}}}\n\\hline\n{line(headers)}\\hline\n"
    return head + "".join(map(line, rows)) + "\\hline\n\\end{tabular}\n"
