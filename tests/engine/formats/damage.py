"""Random damage to a file's bytes."""

import re

ODD = [
    b"",
    b"0",
    b"-1",
    b"1e400",
    b"nan",
    b"9" * 30,
    b"null",
    b"[]",
    b"{}",
    b'"x"',
    b"'",
    b"\n",
    b"0.5",
    b"\xff",
]


def damaged(data, chance):
    at, way = chance.randrange(len(data)), chance.randrange(8)
    if way == 0:
        return data[:at]
    if way == 1:
        return data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :]
    if way == 2:
        return data[:at] + data[at + chance.randrange(60) :]
    word = chance.choice(list(re.finditer(rb"[\w.-]+", data)))
    return data[: word.start()] + chance.choice(ODD) + data[word.end() :]
