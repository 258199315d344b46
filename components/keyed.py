"""Lets `lru_cache` recognise a large argument by a small key, which holds only what the result
depends on."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Keyed:
    key: Hashable
    subject: Any = field(compare=False)
