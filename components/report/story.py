"""What a report says by itself: the finding, the grid, each hazard, the plan, and what it rests on."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from components.figures import effect
from components.figures.catalogue import figures_of
from components.figures.hazards import assessment
from components.figures.items import Item, Table, metrics_table
from components.figures.lost_load import lost_to
from components.figures.people import customers_by_project, facilities
from components.figures.planning import programme, risk, sensitivity
from components.figures.planning.budgets import built_in, is_other_budget
from components.figures.planning.plan import (
    cost_against_spending,
    has_benefit,
    seeks_net_benefit,
    the_plan,
)
from components.figures.tiles import summary_of, tile_of, tiles_of
from components.map import still
from components.report.contents import Contents, charts_of, report_key
from components.report.parts import Part
from components.report.pins import pin_of
from components.words.settings import result_title, settings_used, study_title
from components.words.terms import term
from engine.consequence.territory import territory_lead, territory_note
from engine.errors import counted, listing
from engine.grid.names import describe
from engine.grid.titles import title_listing
from engine.hazards.catalogue import HAZARDS, regional_titles
from engine.hazards.footprint import Footprint
from engine.measures.naming import measure_words
from engine.measures.prices import REFERENCES
from engine.results import Result, amount, is_ranked_by_chance, percent
from engine.rounding import displayed, estimated, two_digits
from engine.sampling.estimates import Estimate
from engine.studies.customers import mark_of
from engine.studies.planning.appraisal.notes import BESIDE_HARDENING
from engine.studies.risk.perils import perils_sentence

SUMMARY, PINNED = "Summary", "Pinned"
_INTERVALS = (
    "Intervals hold the true value with 95 % confidence. They cover sampling only, not the assumptions. "
    "This is a steady-state screening of the transmission grid, and no finding of compliance."
)
_MOST_LISTED, _MOST_NAMED = 100, 3


class Story:
    def __init__(self, contents: Contents) -> None:
        self.contents, self.scenario, self.results = (
            contents,
            contents.work.scenario,
            contents.results,
        )
        by_study = {result.study: result for result in self.results}
        self.plan = by_study.get("plan")
        self.risk = by_study.get("risk") or (
            self.plan if self.plan and has_benefit(self.plan) else None
        )
        self.others = [result for result in self.results if result.study not in ("risk", "plan")]

    def parts(self) -> list[Part]:
        hazards = [one for one in self.others if one.study != "compare"]
        found = [*self._lacking(), *self._summary(), *self._grid(), *self._yearly()]
        found += [part for result in hazards for part in self._study(result)]
        found += [*self._plan(), *self._programme()]
        found += [
            part
            for result in self.others
            if result.study == "compare"
            for part in self._study(result)
        ]
        found += [] if self.contents.every_chart else self._pinned()
        appendix = [*(self._further(found) if self.contents.every_chart else ()), *self._basis()]
        return [*found, *(dataclasses.replace(part, in_appendix=True) for part in appendix)]

    def _shown(
        self, chapter: str, result: Result, items: Sequence[Item | None], prefix: str = ""
    ) -> list[Part]:
        work = self.contents.origin(result)
        pins = (
            pin_of(one, result.study, work)
            for one in items
            if one and (not isinstance(one, Table) or len(one.frame))
        )
        return [
            Part(f"{report_key(result)}/{prefix}{pin.title}", chapter, pin.title, pin=pin)
            for pin in pins
        ]

    def _answer(
        self, key: str, chapter: str, title: str, result: Result, more: Sequence[str] = ()
    ) -> Part:
        words = " ".join(
            filter(None, [summary_of(result), effect.sentence(result), self.contents.where(result)])
        )
        return Part(key, chapter, title, [words, *more], tiles_of(result), result.warnings)

    def _whose(self, result: Result) -> str:
        """Words to stand before a yearly figure that is not that of the scenario in hand."""
        name = self.contents.origin(result).scenario.name
        if result.settings.get("own_measures"):  # a plan that judges them starts from none
            return f"For “{name}” without its measures: "
        return "" if name == self.scenario.name else f"For “{name}”: "

    def _with_measures(self) -> str:
        """Words to stand before a figure that takes the scenario's measures as built."""
        count = counted(len(self.scenario.measures), "measure")
        return f"For “{self.scenario.name}”, with its {count}: " if self.scenario.measures else ""

    def _lacking(self) -> Iterator[Part]:
        """Its key names what is out of date, so that if it is dropped, it returns with more news."""
        stale = self.contents.out_of_date
        # A plan tells the yearly risk too.
        not_run = [one for one in self.contents.not_run if not (one == "risk" and self.risk)]
        pins = [key for key, one in self.contents.pin_statuses.items() if one.why_out_of_date]
        lines = []
        counted_in = (
            [self._title("risk"), *self.risk.tables["hazards"]["hazard"]] if self.risk else []
        )
        if left_out := [title for title in stale.values() if title not in counted_in]:
            lines.append(
                "Left out as out of date, since the scenario or its settings have changed: "
                f"{listing(left_out, 20)}."
            )
        if replaced := [title for title in stale.values() if title in counted_in]:
            source = "the plan's appraisal" if self.risk is self.plan else "the yearly risk"
            lines.append(
                f"Told only from {source}, since their own results are out of date: "
                f"{listing(replaced, 20)}."
            )
        if not_run:
            lines.append(f"Not yet run: {listing(list(map(self._title, not_run)))}.")
        absent = {"yearly cost": self.risk, "recommendation": self.plan}
        if lines and (lacks := [f"no {what}" for what, result in absent.items() if not result]):
            lines.append(f"So this report has {listing(lacks)}.")
        if pins and not self.contents.every_chart:
            are = "is" if len(pins) == 1 else "are"
            lines.append(f"{counted(len(pins), 'pinned item')} {are} out of date, and marked so.")
        if lines:
            key = "lacking/" + "/".join([*stale, *pins])
            yield Part(key, SUMMARY, "What this report lacks", lines)

    def _summary(self) -> Iterator[Part]:
        if self.risk and self.risk is not self.plan:
            finding = self._answer("finding", SUMMARY, "The finding", self.risk)
            finding = dataclasses.replace(finding, text=[self._with_measures() + finding.text[0]])
            said = self.plan.warnings if self.plan else ()
            yield dataclasses.replace(
                finding, warnings=[one for one in finding.warnings if one not in said][:3]
            )
        elif self.risk and len(table := self.risk.tables["hazards"]):
            metrics, money = self.risk.metrics, term("cost", self.risk).unit
            shares = [f"{row.hazard} ({percent(row.cost_share)})" for row in table.itertuples()]
            energy = estimated(metrics["yearly_energy_before"], "MWh")
            words = (
                f"{self._whose(self.risk)}{territory_lead(self.scenario)}An average year has {energy} not supplied, "
                f"and costs {estimated(metrics['yearly_cost_before'], money)} in lost load and repairs. "
                f"That is from {listing(shares, 12)}. Customers are without supply for "
                f"{estimated(metrics['yearly_customer_hours_before'], 'customer-hours')} a year"
                f"{mark_of(self.scenario)}."
            )
            if "perils" in self.risk.tables:
                words = f"{words} {perils_sentence(self.risk.tables['perils'])}".rstrip()
            labels = {
                "yearly_cost_before": "cost_per_year",
                "yearly_energy_before": "eens_mwh_per_year",
                "yearly_customer_hours_before": "customer_hours_per_year",
            }
            tiles = [
                tile_of(self.risk, key)._replace(label=term(like, self.risk).label)
                for key, like in labels.items()
            ]
            title = "The finding" + (", before the plan" if self._whose(self.risk) else "")
            yield Part("finding", SUMMARY, title, [words], tiles)
        elif self.others and not self.contents.out_of_date:  # what is left would mislead
            lines = [
                f"{result_title(one)}: {summary_of(one)} {effect.sentence(one)}".strip()
                for one in self.others
            ]
            yield Part("finding", SUMMARY, "The studies in brief", lines)
        if plan := self.plan:
            beside = [note for note in plan.notes if note.startswith(BESIDE_HARDENING)]
            built = "" if self._whose(plan) else self._with_measures()
            lines = [
                built + summary_of(plan),
                *_project_names(plan),
                *self._other_budget(plan),
                *beside,
                *self._other_year(plan),
            ]
            yield Part(
                "recommendation",
                SUMMARY,
                _heading_of(plan),
                lines,
                tiles_of(plan),
                plan.warnings,
            )

    def _other_budget(self, plan: Result) -> list[str]:
        """A sentence, if the scenario in hand builds the portfolio of another budget."""
        taken = built_in(self.scenario, plan, self.contents.origin(plan).scenario)
        if not (taken and is_other_budget(taken)):
            return []
        return [
            f"The scenario “{self.scenario.name}” builds another budget's portfolio: {taken.summary}"
        ]

    def _other_year(self, plan: Result) -> list[str]:
        """A sentence, if Risk and the plan were stopped at different numbers of events."""
        if not (self.risk and self.risk is not plan and has_benefit(plan)) or self._whose(plan):
            return []
        counts = [one.tables["hazards"]["events"].sum() for one in (plan, self.risk)]
        if counts[0] == counts[1] or not (plan.is_early or self.risk.is_early):
            return []
        return [
            f"Its yearly cost rests on {counts[0]:,} events and that of the finding on "
            f"{counts[1]:,}, so the two differ until both have run to the end."
        ]

    def _grid(self) -> Iterator[Part]:
        scenario, network = self.scenario, self.scenario.network
        out = title_listing(network, describe(scenario.grid, scenario.state), _MOST_LISTED)
        measures = [measure_words(one, network) for one in scenario.measures]
        words = [
            f"{len(network.buses):,} buses and {len(network.branches):,} branches, with "
            f"{amount(scenario.grid.load_mw, 'MW')} of load and "
            f"{amount(network.capacity_mw, 'MW')} of generating capacity.",
            *([territory_note(scenario)] if scenario.has_territory else []),
            f"Out: {out or 'nothing'}. Measures: {listing(measures, _MOST_LISTED) or 'none'}.",
        ]
        chart = still.grid_map(scenario)
        yield Part(
            "grid", "The grid", chart.title, words, pin=pin_of(chart, "", self.contents.work)
        )

    def _yearly(self) -> Iterator[Part]:
        if not (result := self.risk) or not len(result.tables["hazards"]):
            return
        items: list[Item | None] = [
            risk.perils(result) if "perils" in result.tables else None,
            risk.by_hazard(result) if len(result.tables["hazards"]) > 1 else risk.by_area(result),
            risk.loss_curve(result),
            risk.hazards(result),
            facilities(result) if result is not self.plan else None,
        ]
        if result is not self.plan:
            items = [
                still.loss_map(result, self.scenario),
                risk.by_asset(result),
                *items,
                risk.stress_tests(result),
            ]
        first, *rest = self._shown("Yearly risk", result, items)
        whose = [f"{words}the risk before any plan."] if (words := self._whose(result)) else []
        yield from (dataclasses.replace(first, text=whose), *rest)
        curves = (
            self.plan
            if self.plan and self.plan.proposed and "hazard_energy" in self.plan.tables
            else result
        )
        studied = {result_title(one) for one in self.others}
        for row in result.tables["hazards"].to_dict("records"):
            if (title := row["hazard"]) not in studied:
                own = curves if title in set(curves.tables["hazards"]["hazard"]) else result
                weakest = result.tables["hazard_assets"].query("hazard == @title")
                is_chance = is_ranked_by_chance(weakest, "cost_per_year")
                assets = [] if is_chance else list(weakest["asset"])
                place = still.hazard_map(
                    self.scenario, lost_to(result, title), assets, self._footprint(title, result)
                )
                items = [place, risk.of_hazard(result, title)[0], *risk.of_hazard(own, title)[1:]]
                first, *rest = self._shown(title, result, items, f"{title}/")
                words = self._whose(result) + _hazard_words(row, result)
                yield from (dataclasses.replace(first, text=[words]), *rest)

    def _study(self, result: Result) -> Iterator[Part]:
        chapter = result_title(result)
        scenario = self.contents.origin(result).scenario
        answer = self._answer(report_key(result), chapter, "", result, self._in_a_year(chapter))
        if result.without_measures and result.study in HAZARDS:
            first, *more = answer.text
            answer = dataclasses.replace(
                answer, text=[f"With the scenario's measures: {first}", *more]
            )
        yield answer
        items: list[Item | None] = [
            still.loss_map(result, scenario, self._footprint(chapter, result))
        ]
        if hazard := HAZARDS.get(result.study):
            items += assessment.essentials(result, hazard.renamed)
        elif overview := figures_of(result).overview:
            items.append(
                Table("Expected loss, and its change from the first scenario", overview(result))
            )
        else:
            items += charts_of(result, first_tab=True)
        yield from self._shown(chapter, result, items)

    def _footprint(self, title: str, result: Result) -> Footprint | None:
        """The one with this title in the work that gave the result."""
        setups = self.contents.origin(result).hazards
        return next((one.footprint for one in setups if one.title == title and one.is_whole), None)

    def _in_a_year(self, title: str) -> list[str]:
        """What the hazard adds to an average year."""
        if not (year := self.risk):
            return []
        whose = "Without the plan, it" if year is self.plan else "In the yearly risk it"
        for row in year.tables["hazards"].to_dict("records"):
            if row["hazard"] == title:
                energy = displayed(_estimate(row, "eens_mwh_per_year"), "MWh").with_interval
                return [f"{whose} leaves {energy} a year not supplied. {_hazard_words(row, year)}"]
        return []

    def _plan(self) -> list[Part]:
        if not (plan := self.plan):
            return []
        scenario = self.contents.origin(plan).scenario
        items: list[Item | None] = [still.plan_map(plan, scenario)]
        if plan.proposed and has_benefit(plan):
            items.append(cost_against_spending(plan))
        items += the_plan(plan)
        items += [customers_by_project(plan), facilities(plan)] if has_benefit(plan) else []
        if len(plan.tables["sensitivity"]):
            items += [sensitivity.tornado(plan), sensitivity.break_even(plan)]
        return self._shown("The plan", plan, items)

    def _programme(self) -> list[Part]:
        if not (plan := self.plan) or not plan.proposed:
            return []
        items: list[Item] = [programme.bill(plan)]
        if programme.is_scheduled(plan):
            risks = [programme.risk_table(plan)] if has_benefit(plan) else []
            items = [*programme.programme(plan), *risks, programme.bill_table(plan)]
        first, *rest = self._shown("The programme", plan, items)
        return [dataclasses.replace(first, text=programme.in_words(plan)), *rest]

    def _title(self, study: str) -> str:
        return study_title(study, regional_titles(self.scenario.grid))

    def _pinned(self) -> list[Part]:
        found = []
        for key, (pin, warnings) in self.contents.pinned.items():
            origin = self._title(pin.study), pin.source.get("scenario", {}).get("name")
            words = [" · ".join(filter(None, origin))]
            found.append(Part(key, PINNED, pin.title, words, (), warnings, pin, pin.caption))
        return found

    def _further(self, told: Sequence[Part]) -> list[Part]:
        titles = {part.title for part in told}
        return [
            part
            for result in self.results
            for part in self._shown("Further charts", result, charts_of(result))
            if part.title not in titles
        ]

    def _basis(self) -> Iterator[Part]:
        notes = dict.fromkeys(
            [_INTERVALS, *(note for result in self.results for note in result.notes)]
        )
        yield Part("assumptions", "Assumptions", text=list(notes))
        every = dict.fromkeys(words for result in self.results for words in result.warnings)
        named = {words.partition(": ")[2] for words in every}  # the same under a hazard's name
        if warnings := [words for words in every if words not in named]:
            yield Part("warnings", "Warnings", warnings=warnings)
        checks = self.contents.checks
        if checks:
            yield Part(
                "checks",
                "Checks against observed events",
                text=[f"{title}: {words}" for title, (_, words) in checks.items()],
            )
        cited = [one for study, _ in checks.values() for one in HAZARDS[study].references]
        if references := dict.fromkeys(
            [*cited, *(one for one in REFERENCES if one.partition(".")[0] in " ".join(notes))]
        ):
            yield Part("references", "References", text=[f"{one}." for one in references])
        if self.scenario.network.notes:
            yield Part(
                "network",
                "All figures and settings",
                "The network",
                list(self.scenario.network.notes),
                in_deck=False,
            )
        for result in self.results:
            table = dataclasses.replace(
                metrics_table(result), title=result_title(result), hidden=("without measures",)
            )
            (part,) = self._shown("All figures and settings", result, [table], "figures/")
            yield dataclasses.replace(part, text=[f"{settings_used(result)}."], in_deck=False)


def _heading_of(plan: Result) -> str:
    if plan.settings["own_measures"] or plan.settings["given"] is not None:
        return "What the measures are worth"
    if plan.settings["spend_budget"] and plan.settings["budget"] is not None:
        return "The plan for the chosen budget"
    return "The recommendation so far" if plan.is_early else "The recommendation"


def _project_names(plan: Result) -> list[str]:
    """A sentence on the plan's first projects, if it has any. None that loses is called best."""
    table = plan.tables["projects"]
    table = table[table["in_plan"].astype(bool)]
    if len(table) > 1 and seeks_net_benefit(plan):
        best = table[table["net_benefit"] > 0].head(_MOST_NAMED)
    else:
        best = table.head(_MOST_NAMED)
    names = [f"“{name}”" for name in best["project"]]
    which = "best project" if len(best) < len(table) else "project"
    return (
        [f"Its {which}{' is' if len(names) == 1 else 's are'} {listing(names)}."] if names else []
    )


def _estimate(row: Mapping[Any, Any], key: str) -> Estimate:
    return Estimate(*(row[f"{key}{end}"] for end in ("", "_low", "_high")))


def _hazard_words(row: Mapping[Any, Any], result: Result) -> str:
    rate, cost = row["per_year"], _estimate(row, "cost_per_year")
    often = (
        f"once in {amount(1 / rate)} years"
        if rate < 0.5
        else f"{amount(two_digits(rate))} times a year"
    )
    about = result.tables["checks"].set_index("hazard")["about"].get(row["hazard"], "")
    words = f"It strikes {often}, and costs {estimated(cost, term('cost', result).unit)} in an average year."
    return f"{words} {about}".strip()
