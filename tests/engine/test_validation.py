"""Whatever is wrong with a value, the message is a planner's."""

import re

import pytest

from engine.errors import InputError, sentence
from engine.studies.catalogue import settings_type, studies

# Pydantic's words and paths, and Python's.
RAW = re.compile(
    r"Input should|should have|Field required|Value error|valid \w+|[Tt]uple|dictionary|instance of"
    r"|[a-z]\.\d|[\[\]{}]|constrained|function-|could not convert|invalid literal|to unpack|\bNone\b"
)
BAD = [
    "many", "-1", "1e99", "nan", "1:2:3", "a:b", "1,x", "9" * 400, -1e9, 1e18, 0.5, float("inf"), True,
    ["x"], [-1e9], [[1e9, "x"]], [[1]], [{}], [[1, 2]] * 4000, {"x": "y"}, {1: [1, -5]}, {1: {"x": 1}},
]  # fmt: skip


def refusal(study, **values):
    with pytest.raises(InputError) as caught:
        settings_type(study).checked(values)
    return caught.value


@pytest.mark.parametrize("study", studies())
def test_every_setting_refuses_bad_values_in_plain_words_and_under_its_label(study):
    model, refused = settings_type(study), set()
    for key, info in model.typed_fields().items():
        for value in BAD:
            try:
                model.checked({key: value})
            except InputError as error:
                refused.add(key)
                said = re.sub(
                    r"(?<!\w)'[^']*'", "", sentence(error)
                )  # less what it quotes of the value
                assert not RAW.search(said) and len(said) < 600, (key, said)
                is_of_the_whole = not error.__cause__.errors()[0]["loc"]
                assert is_of_the_whole or said.startswith(f"“{info.title}”"), (key, said)
    assert refused == set(model.typed_fields())


@pytest.mark.parametrize(
    ("study", "values", "words"),
    [
        (
            "hilp",
            {"samples": "0"},
            "“Events drawn” must be at least 1 and at most 10,000,000, not 0.",
        ),
        ("hilp", {"samples": 2.5}, "“Events drawn” must be a whole number, not 2.5."),
        ("outage", {"flow": "DC"}, "“Flow model” must be 'dc', 'capacity' or 'ac', not 'DC'."),
        (
            "connectivity",
            {"failure_probability": 1.5},
            "“Chance per corridor” must be at least 0 % and less than 100 %, not 150 %.",
        ),
        (
            "windstorm",
            {"wind": {1: [10, 300]}},
            "“Wind”, for 1, entry 2, must be at least 0 m/s and at most 200 m/s, not 300 m/s.",
        ),
        (
            "delivery",
            {"levels": "x"},
            "“Up to this many out” must be a whole number, or a list, not 'x'.",
        ),
        ("cascade", {"hop_counts": [1] * 101}, "“Spread” must be a list of at most 100 entries."),
    ],
)
def test_what_the_dashboard_says(study, values, words):
    assert sentence(refusal(study, **values)) == words


def test_the_command_line_also_gets_the_key():
    assert str(refusal("connectivity", max_k=-1)).startswith(
        "“Up to k out” (setting max_k) must be"
    )


def test_a_scenario_says_it_in_the_same_way(rts24):
    with pytest.raises(InputError, match=r"“Lines” .* for '1-2', “Length”, must be at least 0 km"):
        rts24.changed(lines={"1-2": {"length_km": -1}})
