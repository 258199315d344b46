"""The little of MATLAB that case files use: matrices, and arithmetic that converts their units.

Nothing is executed. Code that cannot change the network, such as printing and plotting, is passed
over. Other code outside this subset is refused with its line number, because skipping it could
leave loads a thousand times too large.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError, InputWarning, located
from engine.formats.networks.matpower.matlab_arithmetic import (
    evaluate,
    holds,
    refusal,
    with_part_set,
)
from engine.limits import MOST_NESTING

HEADINGS = "%"  # after a matrix's name: the words of the comment on the line above it

_TEXT = r"'(?:[^'\n]|'')*'|\"[^\"\n]*\""
_COMMENT = re.compile(rf"({_TEXT})|[%#][^\n]*|(\.\.\.)[^\n]*\n")
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.M | re.S)
_BRACKET = re.compile(rf"{_TEXT}|[\[\]{{}}()]")
_BRACKET_OR_END = re.compile(rf"{_TEXT}|[\[\]{{}}();,\n]")
_ASSIGNMENT = re.compile(r"([A-Za-z_][\w.]*)\s*(\([^=]*\))?\s*=(?!=)(.*)", re.S)
_EQUALS = re.compile(r"(?<![=~!<>])=(?!=)")
_HEADED = re.compile(r"^[ \t]*%([^\n]*)\n[ \t]*([A-Za-z][\w.]*)[ \t]*=[ \t]*\[", re.M)
_NETWORK = re.compile(r"(?:.*\.)?(?:mpc|baseMVA|bus|gen|branch|dcline)")
_HARMLESS = re.compile(
    r"define_constants|\[[\w\s,~]*\]\s*=\s*idx_\w+|(\w+)\s*=\s*toggle_dcline\(\1,\s*'on'\)"
    r"|(?:clc|close|disp|figure|format|fprintf|grid|hold|more|tic|toc|warning)(?:\s[^=]*)?",
    re.S,
)
_CALL = re.compile(r"([A-Za-z][\w.]*)\s*\(.*\)", re.S)
# The functions that can reach their caller's variables, or end it.
_REACHING = {
    "assignin", "builtin", "clear", "clearvars", "error", "eval", "evalc", "evalin", "feval",
    "load", "run", "source",
}  # fmt: skip
_ENDS = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
_JOINED = "\v"  # stands for a continued line, so that lines can still be counted


class _Unknown:
    """The value of a variable that could not be worked out."""


@dataclass
class _Block:
    """An `if`, a loop or the like. None stands for what only running the code could tell."""

    runs: bool | None
    has_run: bool | None  # this branch of an `if`, or an earlier one

    def next_branch(self, condition: bool | None) -> None:
        if self.has_run or condition is False:
            self.runs = False
        elif self.has_run is False:
            self.runs = self.has_run = condition
        else:
            self.runs = None


def read_variables(text: str) -> dict[str, Any]:
    """Every variable that the text assigns, by its full name (`mpc.bus`).

    One that the network does not need, and that cannot be worked out, is None.
    """
    script = _Script()
    for line, statement in _statements(text):
        if not script.follow(line, statement):
            break
    variables = {k: None if isinstance(v, _Unknown) else v for k, v in script.variables.items()}
    for comment, name in _HEADED.findall(text):
        words = comment.lower().replace("column_names%", "").replace(",", " ").strip("% ").split()
        variables[name + HEADINGS] = words
    return variables


def comment_notes(text: str) -> list[str]:
    """Notes on matrices whose rows end in comments, where some cases keep fuels or kinds of line."""
    notes: list[str] = []
    remarks: dict[str, list[str]] = {"gen": [], "branch": []}
    matrix = ""
    for line in text.splitlines():
        code, _, comment = line.partition("%")
        if "=" in code:
            matrix = code.partition("=")[0].strip().rpartition(".")[2]
        if matrix in remarks and code.lstrip()[:1].isdigit() and comment.strip():
            remarks[matrix].append(comment.casefold())
    if remarks["gen"]:
        notes.append("Comments after the generators' rows are not read. Give fuels in mpc.genfuel.")
    if any("cable" in remark or "underground" in remark for remark in remarks["branch"]):
        notes.append(
            InputWarning(
                "Comments after the branches' rows mention cables, but are not read. Unless "
                "mpc.branch_cable marks them, cables count as overhead lines."
            )
        )
    return notes


class _Script:
    def __init__(self) -> None:
        self.variables: dict[str, Any] = {}
        self.blocks: list[_Block] = []
        self.outputs: list[str] | None = None  # of the function, once it has begun
        self.may_have_returned = False

    def follow(self, line: int, statement: str) -> bool:
        """Take one statement. False once the case is complete."""
        word = re.split(r"[^\w.]", statement, maxsplit=1)[0]
        rest = statement.removeprefix(word).strip()
        if word == "function":
            if self.outputs is not None:  # a local function, which runs only if it is called
                return False
            self.outputs = re.findall(r"\w+", rest.rpartition("=")[0])
        elif word in _ENDS:
            self.blocks = self.blocks[:-1]
        elif word in ("if", "elseif", "else", "for", "while", "switch", "try"):
            self._enter(line, word, rest)
        elif word in ("case", "otherwise", "catch", "break", "continue") and self.blocks:
            if _EQUALS.search(rest):
                raise _refusal(line, statement)
        elif all(block.runs is not False for block in self.blocks):
            certain = all(block.runs for block in self.blocks) and not self.may_have_returned
            if word == "return":
                self.may_have_returned = True
                return not certain
            self._run(line, statement, certain)
        return True

    def _enter(self, line: int, word: str, rest: str) -> None:
        assignments = len(_EQUALS.findall(re.sub(_TEXT, "", rest)))
        if assignments > (word == "for") or len(self.blocks) > MOST_NESTING:
            raise _refusal(line, f"{word} {rest}")
        if word in ("else", "elseif"):
            if not self.blocks or (word == "else" and rest and not _CALL.fullmatch(rest)):
                raise _refusal(line, f"{word} {rest}")
            self.blocks[-1].next_branch(True if word == "else" else holds(rest, self.variables))
            return
        runs = holds(rest, self.variables) if word == "if" else None
        self.blocks.append(_Block(runs, runs))
        if word == "for":
            self.variables[rest.partition("=")[0].strip("( ")] = _Unknown()

    def _run(self, line: int, statement: str, certain: bool) -> None:
        if _HARMLESS.fullmatch(statement):
            return
        code = re.sub(_TEXT, "''", statement)
        if not (equals := _EQUALS.search(code)):
            if not self._only_shows(code, certain):
                raise _refusal(line, statement)
            return
        target = code[: equals.start()].strip()
        names = re.findall(r"[A-Za-z_][\w.]*", target)[: None if target[:1] == "[" else 1]
        if not names or _REACHING & set(re.findall(r"(?<![\w.])(\w+)\s*\(", code)):
            raise _refusal(line, statement)
        try:
            match = _ASSIGNMENT.fullmatch(statement)
            if not match or not certain:
                raise _refusal(line, statement)
            _assign(line, match[1], match[2], match[3], self.variables)
        except InputError:
            if any(map(self._is_network, names)):
                raise
            self.variables |= dict.fromkeys(names, _Unknown())

    def _only_shows(self, code: str, certain: bool) -> bool:
        """Whether a statement without `=` leaves the variables alone. A script's name does not."""
        if call := _CALL.fullmatch(code):
            return call[1] not in _REACHING or (call[1] == "error" and not certain)
        if code.split()[0] in ("clear", "clearvars"):
            return not any(map(self._is_network, set(code.split()[1:]))) and (
                not self.variables or re.fullmatch(r"\w+(?: +(?!all\b)\w+)+", code) is not None
            )
        return code in self.variables or self._is_struct(code)

    def _is_struct(self, name: str) -> bool:
        return any(key.startswith(f"{name}.") for key in self.variables)

    def _is_network(self, name: str) -> bool:
        name = name.rstrip(".")  # of `mpc.(field)`
        if name.endswith("cost"):  # no study uses costs, and their tables are often odd
            return False
        return (
            _NETWORK.fullmatch(name) is not None
            or name in (self.outputs or ())
            or any(f"{name}.{table}" in self.variables for table in ("bus", "gen", "branch"))
        )


def _refusal(line: int, statement: str) -> InputError:
    return InputError(f"line {line}: {refusal(statement)}")


def _statements(text: str) -> Iterator[tuple[int, str]]:
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text.replace(_JOINED, " "))
    text = _COMMENT.sub(lambda found: found[1] or (_JOINED if found[2] else ""), text) + "\n"
    line, start, position, depth = 1, 0, 0, 0
    while token := (_BRACKET if depth else _BRACKET_OR_END).search(text, position):
        position = token.end()
        if token[0] in "[{(":
            depth += 1
        elif token[0] in "]})":
            depth -= 1
            if depth < 0:
                raise InputError(f"line {line}: {token[0]} closes nothing")
        elif token[0] in ";,\n":
            if statement := text[start : token.start()].strip():
                yield line, statement
            line += text.count("\n", start, position) + text.count(_JOINED, start, position)
            start = position
    if depth:
        raise InputError(f"line {line}: a bracket is never closed; is the file cut short?")


def _assign(
    line: int, name: str, index: str | None, source: str, variables: dict[str, Any]
) -> None:
    source = source.strip()
    value: Any
    if re.fullmatch(r"struct(?:\(\s*\))?", source) and f"{name}.bus" not in variables:
        return
    if name.endswith("cost"):
        value = _Unknown()
    elif source.startswith("[") and source.endswith("]"):
        value = _matrix(line, name, source[1:-1], variables)
    elif source.startswith("{"):
        value = [text[1:-1].replace("''", "'") for text in re.findall(_TEXT, source)]
    elif re.fullmatch(_TEXT, source):
        value = source[1:-1]
    else:
        with located(f"line {line}"):
            value = evaluate(source, variables)
    if index is not None:
        with located(f"line {line}"):
            value = with_part_set(name, index, value, variables)
    variables[name] = value


def _matrix(line: int, name: str, body: str, variables: dict[str, Any]) -> Floats:
    rows: list[list[float]] = []
    for text_line in body.split("\n"):
        for row in text_line.replace(",", " ").split(";"):
            if not (cells := row.split()):
                continue
            try:
                rows.append([float(cell) for cell in cells])
            except ValueError:
                with located(f"line {line}"):
                    rows.append([_scalar(cell, variables) for cell in _rejoined(row).split()])
            if len(rows[-1]) != len(rows[0]):
                raise InputError(
                    f"line {line}: this row of {name} has {len(rows[-1])} values, "
                    f"but its first row has {len(rows[0])}"
                )
        line += 1 + text_line.count(_JOINED)
    return np.array(rows, dtype=float).reshape(len(rows), len(rows[0]) if rows else 0)


def _rejoined(row: str) -> str:
    """In a matrix `1 - 2` is one value and `1 -2` is two."""
    return re.sub(
        r" ?([*/^]) ?| ([-+]) ", lambda found: found[1] or found[2], " ".join(row.split())
    )


def _scalar(source: str, variables: dict[str, Any]) -> float:
    value = np.asarray(evaluate(source, variables))
    if value.size != 1:
        raise refusal(source)
    return float(value.item())
