"""A plan's cost-benefit as a sheet of live formulas."""

import pandas as pd

from engine.errors import listing
from engine.formats.spreadsheet import Formula
from engine.results import Result
from engine.settings import pairs

TITLE = "Cost-benefit"
# A sheet has its title and its headings in rows 1 and 2. These are the cells of the inputs.
_VALUE, _CRITICAL, _RATE, _COST, _DISCOUNT, _YEARS, _ANNUITY = (f"$B${row}" for row in range(3, 10))
_FIRST_PROJECT_ROW = 12


def _annuity(years: str) -> str:
    return f"IF({_DISCOUNT}>0,(1-(1+{_DISCOUNT}/100)^-{years})/({_DISCOUNT}/100),{years})"


def _renewals(years: str) -> str:
    return f"MAX({_ANNUITY}/{_annuity(years)}-1,0)"


def _verdict(row: int) -> list[Formula]:
    """From the columns before them: the losses avoided, then beside the upkeep the benefit, net and ratio."""
    saved = f"(F{row}*{_VALUE}+G{row}*{_CRITICAL})/1000000+H{row}"
    return [
        Formula(f"=({saved})*{_RATE}*{_ANNUITY}"),
        Formula(f"=K{row}-J{row}"),
        Formula(f"=L{row}-I{row}"),
        Formula(f'=IF(I{row}>0,L{row}/I{row},"")'),
    ]


def cost_benefit_sheet(plan: Result) -> pd.DataFrame:
    settings, money = plan.settings, f"M {plan.settings['currency']}"
    critical = settings["critical_value_per_mwh"]
    rows: list[list[object]] = [
        [f"Value of lost load ({settings['currency']}/MWh)", settings["value_per_mwh"]],
        ["The same for critical load", Formula(f"={_VALUE}") if critical is None else critical],
        ["Factor on the hazards' rates", 1],
        ["Factor on the costs", 1],
        ["Discount rate (%)", settings["discount"]],
        ["Years counted", settings["years"]],
        ["Present value of 1 a year", Formula(f"={_annuity(_YEARS)}")],
        [],
        [
            "Project", "In plan (1 or 0)", f"Price ({money})", "Upkeep (% a year)", "Lifetime (years)",
            "Other load saved (MWh a year)", "Critical load saved (MWh a year)", f"Repairs saved ({money} a year)",
            f"Cost ({money})", f"Upkeep and renewals ({money})", f"Losses avoided ({money})", f"Benefit ({money})",
            f"Net benefit ({money})", "Benefit ÷ cost",
        ],
    ]  # fmt: skip
    savings = ["saved_mwh", "saved_critical_mwh", "saved_repairs"]
    for row, one in enumerate(plan.tables["projects"].to_dict("records"), _FIRST_PROJECT_ROW):
        lifetimes = pairs(one["lifetimes"])
        renewals = _renewals(f"E{row}")
        if len(lifetimes) > 1:  # the formula then holds them
            renewals = "+".join(f"{share}*{_renewals(years)}" for years, share in lifetimes.items())
            one["years"] = listing(list(lifetimes))
        running = f"=I{row}*(D{row}/100*{_ANNUITY}+{renewals})"
        given = [
            one["project"],
            int(one["in_plan"]),
            *(one[key] for key in ("cost", "upkeep", "years", *savings)),
        ]
        rows.append([*given, Formula(f"=C{row}*{_COST}"), Formula(running), *_verdict(row)])
    row, first = len(rows) + 3, _FIRST_PROJECT_ROW
    if row > first:
        sums = [
            Formula(f"=SUMPRODUCT(B{first}:B{row - 1},{column}{first}:{column}{row - 1})")
            for column in "IJ"
        ]
        rows.append(
            [
                "The plan as a whole",
                *[None] * 4,
                *plan.tables["savings"][savings].iloc[0],
                *sums,
                *_verdict(row),
            ]
        )
        rows += [
            [],
            [
                "The savings are simulated. They follow the inputs above, but not a change of which projects are in."
            ],
        ]
    return pd.DataFrame(rows, dtype=object).rename(
        columns=lambda at: ("Input", "Value", "")[min(at, 2)]
    )
