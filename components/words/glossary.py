"""The label, unit and explanation of each metric and column. A unit of "?" is that of the hazard."""

# fmt: off
GLOSSARY = {
    # One state
    "shed_mw": (
        "Load shed", "MW",
        "All the load that is not served. It includes the consequential loss, which the outage itself cuts off.",
    ),
    "critical_shed_mw": ("Critical shed", "MW", "The load shed at the loads that are marked critical."),
    "islands": ("Islands", "", "The number of parts of the network that have no connection between them."),
    "consequential_mw": (
        "Consequential part", "MW", "The part of the loss that the outage itself cuts off, which no redispatch saves."
    ),
    "no_supply_mw": ("No supply", "MW", "Load that no source can reach."),
    "capacity_short_mw": ("Short of capacity", "MW", "Load beyond what its island can generate."),
    "congestion_mw": ("Curtailed by thermal limits", "MW", "Load that thermal limits keep from being served."),
    "dc_shed_mw": (
        "Shed under DC", "MW",
        "The shed under DC flow, given because AC flow did not converge for this state. The shed under AC "
        "flow is likely to be more.",
    ),
    "standing_shed_mw": (
        "Shed before any event", "MW",
        "Load that is not served even when there is no event. It is left out of every loss that is shown.",
    ),
    "worst_shed_mw": ("Worst shed", "MW", "The largest shed among the outages tried."),
    "shedding_states": ("Outages that shed", "", "How many of the outages tried shed any load."),
    "states": ("Outages tried", "", "How many outages were solved."),
    "voltage_pu": ("Voltage", "pu", "The voltage as a multiple of the bus's nominal voltage."),
    "members": ("Buses", "", "The buses of this island."),
    "capacity_mw": ("Capacity", "MW", "The most that its sources could generate."),
    # Before anyone acts
    "overloads": (
        "Overloads", "", "The number of branches above their rating right after the outage, before anyone acts."
    ),
    "worst_loading": (
        "Highest loading", "%",
        "The highest flow of any branch right after the outage, as a share of that branch's rating.",
    ),
    "voltage_violations": (
        "Voltage violations", "",
        "The number of buses outside their voltage limits right after the outage, before anyone acts.",
    ),
    "losses_mw": ("Losses", "MW", "The power that is lost in all the branches together."),
    "tripped": ("Branches tripped", "", "The number of branches that trip on overload, over all rounds."),
    "rounds": ("Rounds", "", "How many rounds of tripping there are. In each round, every overloaded branch trips."),
    "round": ("Round", "", "The round of tripping. In each round, every overloaded branch trips."),
    "lost_mw": ("Load lost", "MW", "All the load that has been lost by the end of this round."),
    "cascade_mw": ("Lost if they trip", "MW", "All load that is lost if overloads are left to trip."),
    "worst_cascade_mw": (
        "Worst if they trip", "MW",
        "The largest loss of load among the outages tried, if overloaded branches are left to trip.",
    ),
    "overloading_states": (
        "Outages that overload", "", "How many of the outages tried overload a branch before any redispatch."
    ),
    "voltage_states": (
        "Outages that break a voltage", "",
        "How many of the outages tried take a bus outside its voltage limits before anyone acts.",
    ),
    "first_out": ("Out first", "", "What goes out first. Operators then clear any overload before the rest goes out."),
    "rating_mw": (
        "Rating", "MW", "The rating that the scenario uses. Under AC flow it limits the apparent power, in MVA."
    ),
    "intact_flow_mw": ("Flow, intact", "MW", "The flow when nothing is out."),
    "intact_loading": ("Loading, intact", "%", "The flow as a share of the rating, when nothing is out."),
    "intact_voltage_pu": ("Voltage, intact", "pu", "The voltage when nothing is out."),
    "min_voltage_pu": ("Lowest allowed", "pu", "The lowest voltage that the network's file allows at this bus."),
    "max_voltage_pu": ("Highest allowed", "pu", "The highest voltage that the network's file allows at this bus."),
    "change_mw": (
        "Change", "MW",
        "For a branch, its flow less its flow in the intact grid. For a unit, its output less its output "
        "before this step.",
    ),
    "before_mw": ("Before", "MW", "The unit's output before this step."),
    "output_mw": ("Output", "MW", "The unit's output after this step."),
    # Sampled events
    "ac_corrected_mw": (
        "Corrected by AC", "MW",
        "The expected shed under DC flow, plus the mean difference between AC and DC flow on a further "
        "sample of events.",
    ),
    "ac_corrected_mwh": (
        "Corrected by AC", "MWh",
        "The energy not supplied under DC flow, plus the difference that AC flow makes at a sample of moments.",
    ),
    "elc_mw": ("Expected shed (ELC)", "MW", "Expected load curtailment: the mean shed of the extreme events."),
    "eclc_mw": ("Critical shed (ECLC)", "MW", "The mean shed at critical loads in the extreme events."),
    "hilp_share": ("Extreme events", "%", "The share of the events drawn that reach the proximity threshold."),
    "shedding_share": ("Events that shed", "%", "The share of events in which any load is shed."),
    "expected_shed_mw": ("Expected shed", "MW", "The mean shed over all events."),
    "index_mw": ("Shed caused", "MW", "How far the expected shed falls if this corridor cannot fail."),
    "proximity_index": ("Proximity index", "", "How many of the failed corridors touch a generator bus."),
    "low": ("95 % low", "", "The lower end of the 95 % interval."),
    "high": ("95 % high", "", "The upper end of the 95 % interval."),
    "probability": ("Probability", "", "The chance of losing at least this much."),
    "share": ("Share of events", "%", "The share of events in this range."),
    "event": ("Event", "", "The event's number in the sample."),
    "event_weight": (
        "Weight", "",
        "How much the event counts in an average. It is under 1 for a kind of event that was drawn more "
        "often than it occurs.",
    ),
    # Typhoons
    "expected_critical_shed_mw": ("Critical shed", "MW", "The mean shed at critical loads."),
    "iise_shed_mw": (
        "Estimate by IISE", "MW",
        "The expected shed by impact-increment state enumeration. This method is inaccurate when many lines "
        "fail together.",
    ),
    "enumerated_shed_mw": (
        "Estimate by enumeration", "MW", "The expected shed from a list of only those states in which few lines fail."
    ),
    "expected_failures": ("Circuits lost", "", "The mean number of circuits that go out, however briefly."),
    "failure_probability": ("Chance of failure", "%", "The chance that one circuit, substation or unit goes out."),
    "peak_wind_ms": ("Peak wind", "m/s", "The storm's strongest wind, as a mean over 10 minutes."),
    "wind_100_ms": ("100-year wind", "m/s", "The 10-minute mean at 10 m that storms pass once in 100 years."),
    "in_set": ("Number in the set", "", "The storm's number in the grid's stochastic set."),
    "yearly_shed_mw": ("Shed per year", "MW", "The expected shed per event, times the events per year."),
    "century_shed_mw": ("Once in 100 years", "MW", "The shed that is reached once a century, on average."),
    "storms": ("Storms", "", "How many storms were drawn at random, or listed from the bins of their parameters."),
    "risk_share": ("Share of risk", "%", "This storm's part of the expected shed."),
    "expansion_mw": ("Circuit added", "MW", "Expected shed avoided by one more circuit on its own towers."),
    "expansion_share": ("Circuit added", "%", "The share of the expected shed that one more circuit avoids."),
    "upgrade_mw": ("Hardened", "MW", "Expected shed avoided by a higher design wind."),
    "upgrade_share": ("Hardened", "%", "The share of the expected shed that a higher design wind avoids."),
    "pressure_drop_hpa": (
        "Pressure drop", "hPa", "How far the pressure in the eye is below the surrounding pressure, at landfall."
    ),
    "speed_kmh": ("Speed", "km/h", "How fast the eye moves."),
    "heading_deg": ("Heading", "°", "Where the storm goes, clockwise from north."),
    "coast_km": (
        "Landing point", "km along the coast",
        "Where the storm lands, as a distance along the coast from its first point.",
    ),
    "wind_ms": ("Wind", "m/s", "The mean wind speed at 10 m above the ground."),
    "tower_design_ms": ("Tower design", "m/s", "The wind at which towers start to fail."),
    "span_design_ms": ("Span design", "m/s", "The wind that the conductors are built for."),
    "monte_carlo_shed_mw": (
        "Estimate by Monte Carlo", "MW",
        "The expected shed by plain random sampling, which needs more events to reach the same precision.",
    ),
    "circuits_out": ("Circuits out", "", "How many circuits fail in this event."),
    "latitude": ("Latitude", "°", "North is positive."),
    "longitude": ("Longitude", "°", "East is positive."),
    "structures_lost": ("Structures lost", "", "The mean number of poles and towers that fall."),
    "substations_lost": (
        "Substations lost", "", "The mean number of substations that fail in the wind or the storm surge."
    ),
    "p10_shed_mw": (
        "Shed, at best", "MW", "The 10th percentile: in one outcome of ten, the storm sheds this much or less."
    ),
    "p90_shed_mw": (
        "Shed, 1 in 10", "MW", "The 90th percentile: in one outcome of ten, the storm sheds more than this."
    ),
    "storms_per_year": (
        "Storms a year", "", "The mean number of storms in a year, including any change in rate that you have set."
    ),
    "return_period_years": ("Once in", "years", "The mean time between storms that lose more."),
    "shed_mw_low": ("95 % low", "MW", "The lower end of the 95 % interval."),
    "shed_mw_high": ("95 % high", "MW", "The upper end of the 95 % interval."),
    "ens_mwh_low": ("95 % low", "MWh", "The lower end of the 95 % interval."),
    "ens_mwh_high": ("95 % high", "MWh", "The upper end of the 95 % interval. Empty if the samples do not bound it."),
    "case": (
        "Case", "",
        "The assumption that is changed. Either every line is given the tower's curve, or the pole's; or "
        "circuits trip a third as often, or three times as often.",
    ),
    "stays": ("Stays", "", "Whether it is among the top ten in every case."),
    "drops_out": ("Drops out with", "", "The cases in which it is not among the top ten."),
    "structure": (
        "Structure", "", "The type of pole or tower that carries the line. It decides the line's fragility curve."
    ),
    "gust_ms": ("Gust", "m/s", "The strongest 3-second wind."),
    "median_ms": ("Median", "m/s", "The gust at which half of these structures fall."),
    "spread": ("Spread", "", "How slowly the chance rises with the gust, as a share of the median."),
    "spacing_m": (
        "Spacing", "m", "The distance between structures. It is used for lines whose number of structures is not known."
    ),
    "observed_circuits": ("Circuits out", "", "How many circuits were seen to go out in this storm, however briefly."),
    "observed_structures": ("Structures lost", "", "How many poles and towers were seen to fall in this storm."),
    # Footprints
    "asset": ("Asset", "", "A corridor, a plant or a substation. A substation is named by one of its buses."),
    "what": ("What", "", "Whether the asset is a line, a substation or a plant."),
    "intensity": (
        "Intensity", "", "The highest intensity that the asset meets, on the map with the longest return period."
    ),
    "event_name": ("Name", "", "What the event is called in your file, even if it has been moved."),
    "structures_per_year": ("Structures lost a year", "", "How many poles and towers fall in an average year."),
    "substations_out": ("Substations out", "", "The mean number of substations that go out, however briefly."),
    "units_lost": (
        "Units out", "",
        "The mean number of generating units that fail themselves, not counting those that only lose their "
        "substation.",
    ),
    "repair_cost": ("Repairs cost", "M", "What one event's repairs cost on average, in millions."),
    "depth_m": ("Depth", "m", "The depth of the water above the ground."),
    "ice_mm": ("Radial ice", "mm", "The thickness of the ice around a conductor."),
    "pga_g": (
        "Peak ground acceleration", "g",
        "The strongest shaking of the ground, as a multiple of the acceleration of gravity.",
    ),
    "pga_475_g": (
        "Shaking, 475-year", "g",
        "The peak ground acceleration that is exceeded once in 475 years, which is a chance of 10 % in 50.",
    ),
    "magnitude": ("Magnitude", "", "The earthquake's moment magnitude."),
    "fault": ("Fault", "", "The fault on which most of the rupture lies."),
    "earthquakes_per_year": ("Earthquakes a year", "", "Of magnitude 5 or more, within 200 km of the grid."),
    "temperature_c": ("Temperature", "°C", "The temperature of the air."),
    "median_g": (
        "Median", "g", "The ground acceleration at which half of such equipment suffers this damage or worse."
    ),
    "beta": ("β", "", "The standard deviation of the logarithm of the ground acceleration that causes this damage."),
    "outage_rate": ("Out", "%", "The share of such units that is on forced outage, if winterised."),
    "setting_value": ("Value", "", "Click to change it. An empty cell takes the usual value."),
    # Through time
    "ens_mwh": (
        "Energy not supplied", "MWh",
        "The load lost, summed over time up to the last repair. Its mean over events is the expected energy "
        "not supplied (EENS).",
    ),
    "eens_mwh_per_year": (
        "Energy not supplied a year", "MWh",
        "The expected energy not supplied (EENS) in one event, times the events per year.",
    ),
    "critical_ens_mwh": ("Critical energy not supplied", "MWh", "The energy not supplied at critical loads."),
    "first_come_ens_mwh": (
        "Without repair priority", "MWh", "Energy not supplied if crews took repairs in the order they came."
    ),
    "index_area": (
        "Area under the index", "h",
        "The resilience index, summed over the storm's hours. The index is 1 while everything is intact.",
    ),
    "tower_ens_mwh": (
        "Added by towers", "MWh",
        "The energy not supplied when towers can fall too, less that when only lines can fail.",
    ),
    "served_area": ("Served area", "h", "The share of load that is served, summed over the hours."),
    "deepest_mw": ("Deepest loss", "MW", "The load that is lost at the worst moment of an event, on average."),
    "fall_mw_per_hour": ("Rate of fall", "MW/h", "How fast the load that is served falls."),
    "low_hours": ("Time at the bottom", "h", "How long the loss stays within 5 % of its deepest."),
    "recovery_mw_per_hour": ("Rate of recovery", "MW/h", "How fast the lost load is restored."),
    "outage_hours": ("Outage lasts", "h", "The time from the first load that is lost to the last that is restored."),
    "faults": ("Repairs", "", "How many repairs an event needs."),
    "index_mwh": ("Energy lost", "MWh", "How far the energy not supplied would fall if this asset never failed."),
    "hour": ("Hour", "", "Hours from the start of the storm."),
    "failed_hour": ("Fails", "h", "When it fails, in hours from the start."),
    "start_hour": ("Begun", "h", "When a crew begins, in hours from the start."),
    "repaired_hour": ("Done", "h", "When it is back, in hours from the start."),
    "generator_bus": ("Plant at bus", "", "The bus at which the generator stands."),
    "power_mw": ("Power", "MW", "The load's power that is traced back to this plant."),
    "failures_per_year": ("Failures a year", "", "How often one line fails in a year of good weather."),
    "line_repair_hours": (
        "Line repair", "h",
        "The mean time to repair a line in calm weather. After a stronger wind it is multiplied by a factor.",
    ),
    "tower_repair_hours": (
        "Tower repair", "h",
        "The mean time to repair a tower in calm weather. After a stronger wind it is multiplied by a factor.",
    ),
    "overall_index_area": (
        "Area, over all loads", "h",
        "The area under the resilience index is worked out with each load in turn as the critical one. This "
        "is the mean of those areas.",
    ),
    "mean_loss_mw": ("Mean loss", "MW", "The energy not supplied, divided by how long the outage lasts."),
    "turn": ("Turn", "", "The repair's place in the order of work."),
    "index": ("Index", "", "The resilience index: 1 when intact, 0 when nothing is served."),
    "index_std": ("Index σ", "", "The index's standard deviation over the samples."),
    "index_cv": ("Index CV", "", "The index's standard deviation, divided by its mean."),
    "routes": ("Routes", "", "How many of the paths from this plant to the load are left."),
    "routes_intact": ("Routes intact", "", "How many paths lead from this plant to the load when nothing is out."),
    "towers": ("Towers", "", "How many towers carry the line."),
    "region": ("Region", "", "The weather region's number."),
    "chance": ("Chance", "", "The chance of failing within one hour, from 0 to 1."),
    # Cascades
    "initial_shed_mw": ("Initial shed", "MW", "The shed right after the cascade."),
    "duration_hours": ("Duration", "h", "The time until the last moment at which any load is shed."),
    "storage_share": ("Storage", "%", "The power of the battery at each load, as a share of that load."),
    "pv_share": ("PV", "%", "The rating of the PV at each load, as a share of that load."),
    "lines_out": ("Lines out", "", "How many branches the cascade takes out."),
    "units_out": ("Units out", "", "How many generators trip."),
    "hops": (
        "Jump", "",
        "The distance between two lines of a cascade, counted in the buses on the shortest path between them.",
    ),
    "count": ("Count", "", "How often that jump was seen."),
    # Structure
    "reliability": (
        "Stays connected", "%", "All-terminal reliability: the chance that all the buses stay in one piece."
    ),
    "edges": ("Corridors", "", "The number of corridors in the graph. Parallel circuits count as one corridor."),
    "cut_off_mw": (
        "Load cut off", "MW",
        "The expected load at substations that the failures part from the main piece. Lower voltages may "
        "still supply it, since no power flow is solved.",
    ),
    "bridges": ("Bridges", "", "Corridors whose loss alone splits the graph."),
    "buses": ("Buses", "", "The number of buses in the chosen area and at the chosen voltages."),
    "importance": ("Importance", "%", "The chance that this corridor alone decides whether all stays connected."),
    "disconnected_share": ("Sets that split", "%", "The share of the outage sets that already split the graph."),
    "k": ("Out", "", "How many corridors are already out."),
    "mean_served": (
        "Served at random", "%",
        "The mean share of load that is served when about a fifth of the substations, or corridors, are out "
        "at random.",
    ),
    "worst_served": (
        "Served if targeted", "%",
        "The share of load that is served when about a fifth of the substations, or corridors, are out, in "
        "the most harmful set that was found.",
    ),
    "elements": ("Can go out", "", "The substations, or corridors, that are taken out in turn."),
    "worst_share": (
        "In worst sets", "%",
        "The search finds the most harmful set for each number of outages. This is the share of those sets "
        "that include it.",
    ),
    "served": ("Load served", "%", "The load that is served, as a share of the whole load."),
    "mean": ("Mean", "%", "The mean over the outage sets of this size."),
    "min": ("Least", "%", "The lowest over the outage sets of this size."),
    "median": ("Median", "%", "Half of the outage sets of this size are below it."),
    "max": ("Most", "%", "The highest over the outage sets of this size."),
    "sampled": ("Sampled", "%", "The mean as found by sampling. Its error is within the guaranteed bound."),
    "mean_low": ("Low", "%", "The lower end of a sampled mean's interval."),
    "mean_high": ("High", "%", "The upper end of a sampled mean's interval."),
    "best": ("Planned", "%", "The load served with the least harmful set found."),
    "worst": ("Targeted", "%", "The load served with the most harmful set found."),
    "worst_sampled": ("Worst at random", "%", "The least load served among the random sets."),
    "best_is": (
        "Planned is", "",
        'It reads "proved" if no other set can serve more load. Otherwise it is the best set that the search found.',
    ),
    "worst_is": (
        "Targeted is", "",
        'It reads "proved" if every set was tried. Otherwise it is the worst set that the search found.',
    ),
    # Plans
    "before": (
        "Without the plan", "?",
        "The loss that the plan aims to lower, measured on events that were not used to choose the plan.",
    ),
    "after": ("With the plan", "?", "The loss with the plan, on the same events."),
    "reduction": ("Reduction", "?", "The loss without the plan less that with it, event by event."),
    "critical_before": ("Critical, without", "?", "The expected loss of critical load without the plan."),
    "critical_after": ("Critical, with", "?", "The expected loss of critical load with the plan."),
    "unweighted_before": ("Unweighted, without", "?", "The expected loss without the plan, whatever the weights."),
    "unweighted_after": ("Unweighted, with", "?", "The expected loss with the plan, whatever the weights."),
    "cost": ("Cost", "M", "What it costs to build, in millions. For an event, its lost load and repairs."),
    "unit_cost": ("Cost", "M", "The cost in millions, for each of the units that the next column names."),
    "benefit": ("Benefit", "M", "The present value of the lost load and repairs that are avoided."),
    "benefit_cost_ratio": (
        "Benefit ÷ cost", "",
        "The benefit divided by the cost to build, the upkeep and the renewals. Above 1, it pays for itself.",
    ),
    "contribution": ("Avoids", "", "How much the loss would rise if this alone were dropped from the plan."),
    "net_benefit": ("Net benefit", "M", "The benefit less the cost to build, the upkeep and the renewals."),
    "avoided_loss": ("Losses avoided", "M", "Another name for the benefit."),
    "upkeep_cost": ("Upkeep", "M", "The present value of upkeep and renewals."),
    "yearly_cost_before": ("A year, without", "M", "Lost load and repairs in an average year, without the plan."),
    "yearly_cost_after": ("A year, with the plan", "M", "Lost load and repairs in an average year, with the plan."),
    "yearly_energy_before": ("Energy a year, without", "MWh", "The energy not supplied in a year, without the plan."),
    "yearly_energy_after": ("Energy a year, with", "MWh", "The energy not supplied in a year, with the plan."),
    "net_benefit_gap": (
        "Most that a better plan could add", "M",
        "A bound on how much greater any plan's net benefit can be. It is loose unless every combination was tried.",
    ),
    "loss_gap": (
        "Most that a better plan could avoid", "?",
        "A bound on how much lower any plan's loss can be. It is loose unless every combination was tried.",
    ),
    "is_plan": ("The plan", "", "Whether this portfolio is the recommended plan."),
    "built_at_once": ("Built at once", "", "False for a plan that is scheduled over years."),
    "projects": ("Projects", "", "What is built for this budget."),
    "hardening_cost": (
        "Top corridors: cost", "M",
        "For comparison: what it costs to harden the top-ranked corridors, as far as the plan's money goes.",
    ),
    "hardening_net_benefit": (
        "Top corridors: net", "M",
        "For comparison: the net benefit of hardening the top-ranked corridors instead of building the plan.",
    ),
    "project": ("Project", "", "Measures that are bought together."),
    "project_rank": (
        "Rank", "",
        "Projects in the plan come first. Within each group they are ranked by what they do for the goal, "
        "divided by their cost.",
    ),
    "break_even_per_mwh": (
        "Pays from", "", "The flat value of lost load, per MWh, above which the project's net benefit is positive.",
    ),
    "lifetime_cost": ("Lifetime cost", "M", "The cost to build, and the present value of upkeep and renewals."),
    "candidates_screened": (
        "Candidates screened", "",
        "How many pairs of a site and a kind of measure got an estimate of their saving, without a simulation.",
    ),
    "candidates_simulated": (
        "Candidates simulated", "",
        "How many candidates were built in a simulation of the events, alone or in a group of sites.",
    ),
    "screened_saving": (
        "Estimated saving", "",
        "The screen's rough estimate, on the events that chose the plan: the benefit, or the loss that is avoided.",
    ),
    "screened_ratio": ("Estimated benefit ÷ cost", "", "The screen's estimate of the benefit, over the lifetime cost."),
    "simulated_ratio": (
        "Simulated benefit ÷ cost", "",
        "The same from the search's simulation of the candidate, less an allowance for luck. It is empty for a group.",
    ),
    "screening": ("Outcome", "", "Whether the candidate is in the plan, and otherwise whether it was simulated."),
    "in_plan": ("In plan", "", "Whether the plan has it."),
    "always_pays": ("Pays in every case", "", "Whether it still pays when any one input is set to its worse case."),
    "choice": (
        "Force", "",
        "Whether the project is forced into every plan, kept out of every plan, or left for the search to decide.",
    ),
    "measures": ("Measures", "", "The project's measures, spelled as on the command line."),
    "upkeep": ("Upkeep, % a year", "", "What it costs each year to keep, as a percentage of the cost to build."),
    "years": ("Lifetime", "years", "After this many years it has to be built again."),
    "year": ("Year", "", "A year of the programme. For a project, that from whose start it is in service."),
    "first_payment_year": ("First payment", "", "The year in which the first part of a project's cost is paid."),
    "yearly_budget": ("Budget", "M", "The most that may be spent on building in the year."),
    "spending": ("Spending", "M", "What is paid for building, at the start of the year."),
    "present_cost": ("Cost, discounted", "M", "The present value of a programme's payments for building."),
    "saved_cost": ("Saved", "M", "The lost load and repairs that are avoided in the year."),
    "rate_base": ("Rate base", "M", "What has been paid for building, less its depreciation, at the year's start."),
    "allowed_return": ("Return", "M", "The return on equity and the interest on debt, on the rate base."),
    "income_tax": ("Tax", "M", "The income tax that leaves the allowed return on equity."),
    "depreciation": ("Depreciation", "M", "The cost of what is in service, spread evenly over its lifetime."),
    "yearly_upkeep": ("Upkeep", "M", "The year's upkeep, with any cost that recurs within five years."),
    "revenue_requirement": (
        "Revenue requirement", "M", "What customers pay for the plan in a year: return, tax, depreciation and upkeep.",
    ),
    "customers": ("Customers", "", "How many customers share the revenue requirement."),
    "bill_per_month": ("Added to a bill", "a month", "The revenue requirement for each customer and month."),
    "highest_bill_per_month": (
        "Most added to a bill", "a month", "The revenue requirement for each customer and month, in its highest year.",
    ),
    "lead_years": (
        "Lead time", "years",
        "The years from a project's first payment until it is in service. The usual ones are assumed, and count "
        "only in a programme.",
    ),
    "lifetimes": (
        "Lifetimes", "",
        "The lifetime in years of each part, with the share of the cost that is spent again when that part "
        "is renewed.",
    ),
    "verdict": ("Verdict", "", "Pays, does not pay, or undecided if the net benefit's interval has both signs."),
    "plan_status": (
        "Status", "",
        "For a project outside the plan, why it is left out. For one in the plan, whether it still pays "
        "when any one input is set to its worse case.",
    ),
    "customer_class": (
        "Customers", "", "Residential customers, or business customers, which are commerce and industry."
    ),
    "after_hours": (
        "After", "h",
        "The row counts load that has been out for at least this long, and for less than the hours of the next row.",
    ),
    "weighted_mwh": (
        "Load saved", "MWh", "The energy that is saved in an average year, with each load multiplied by its weight."
    ),
    "source": ("Source", "", "Where the cost is from."),
    "saved_mwh": (
        "Other load saved", "MWh",
        "The energy saved in an average year at loads that are not critical, with each load multiplied by its weight.",
    ),
    "saved_critical_mwh": (
        "Critical load saved", "MWh",
        "The energy saved in an average year at critical loads, with each load multiplied by its weight.",
    ),
    "saved_repairs": ("Repairs saved", "M", "The cost of the repairs that are avoided in an average year."),
    "input": ("Input", "", "The input that is changed, while all the others stay as they are."),
    "worse_case": ("Worse", "", "The value of the input in the case that is worse for the plan."),
    "better_case": ("Better", "", "The value of the input in the case that is better for the plan."),
    "net_benefit_worse": ("Net, if worse", "M", "The net benefit with the input at its worse case."),
    "net_benefit_better": ("Net, if better", "M", "The net benefit with the input at its better case."),
    "break_even": (
        "Breaks even at", "",
        "The value of the input at which the net benefit is zero. It is empty if no such value was found.",
    ),
    # Customers and critical facilities
    "customers_out": (
        "Customers out", "",
        "The customers of each bus, times the share of its load that is lost. Through an event, it is the "
        "most at any one time.",
    ),
    "customer_hours": ("Customer-hours", "h", "The customers out, summed over time up to the last repair."),
    "customers_out_per_year": (
        "Customers out per year", "", "The customers out at the worst of each event, summed over an average year."
    ),
    "customer_hours_per_year": (
        "Customer-hours per year", "h",
        "The hours without supply of all customers in an average year, from faults in transmission alone.",
    ),
    "customers_out_change": ("Change in customers out", "", "In an average year, from the first scenario."),
    "customer_hours_change": ("Change in customer-hours", "h", "In an average year, from the first scenario."),
    "yearly_customer_hours_before": ("Customer-hours before", "h", "In an average year, without the plan."),
    "yearly_customer_hours_after": ("Customer-hours after", "h", "In an average year, with the plan."),
    "saved_energy_mwh": ("Energy", "MWh", "The fall in an average year's energy not supplied."),
    "saved_customers_out": ("Customers kept on", "", "The fall in the customers out in an average year."),
    "saved_customer_hours": ("Customer-hours saved a year", "", "The fall in an average year's customer-hours."),
    "saved_facility_hours": (
        "Facility hours saved a year", "h", "The fall in the hours without supply, summed over the critical facilities."
    ),
    "facility_hours_per_year": (
        "Facility hours per year", "h", "An average year's hours without supply, summed over the critical facilities."
    ),
    "facility": ("Facility", "", "A critical facility, such as a hospital."),
    "hours_per_year": (
        "Without supply", "h",
        "The hours of an average year in which the facility's bus has lost half of its load or more. It is 0 "
        "if no sampled event does that.",
    ),
    "hours_without_plan": ("Without the plan", "h", "The facility's yearly hours without supply, if nothing is built."),
    "hours_saved": ("Saved", "h", "The fall in the facility's yearly hours without supply."),
    # Yearly risk
    "cost_per_year": ("Cost per year", "M", "Lost load and repairs in an average year."),
    "lost_load_cost_per_year": ("Lost load per year", "M", "The value of the load that an average year loses."),
    "critical_cost_per_year": ("Critical load per year", "M", "The part of the lost load's value that is critical."),
    "repair_cost_per_year": ("Repairs per year", "M", "What an average year's repairs cost."),
    "critical_eens_mwh_per_year": ("Critical energy not supplied a year", "MWh", "The part that critical loads lose."),
    "century_cost": ("Once in 100 years", "M", "On average, once in a century a single event costs this much or more."),
    "rated_hazards": (
        "Hazards counted", "", "The number of hazards that have a yearly rate, and so count in the yearly figures."
    ),
    "peril": ("Peril", "", "Something in nature that can strike the grid."),
    "why": ("Source, or what is missing", "", "Where a peril's events are from, or why it is not counted."),
    "outage_chance": (
        "Chance of losing supply in a year", "%",
        "The chance that, at some time in a year, one of its buses loses half of its load or more.",
    ),
    "quantity": ("Quantity", "", "What the intensity measures."),
    "per_year": ("Times a year", "", "How often it strikes, on average."),
    "losing_per_year": ("Outages a year, milder events too", "", "How often any of its events loses load."),
    "rate_source": ("Rate from", "", "Where the rate is from."),
    "cost_share": ("Share", "%", "Its share of the cost per year."),
    "energy_share": ("Share", "%", "Its share of the expected energy not supplied."),
    "event_cost": (
        "Cost of one event", "M", "The value of the load that one event loses, plus the cost of its repairs."
    ),
    "event_loss": (
        "Loss in one event", "",
        "The mean loss in one event: the shed at its worst moment in MW, or the energy not supplied in MWh.",
    ),
    "events": ("Events", "", "How many events were sampled."),
    "area": ("Area", "", "The area's number in the network's file."),
    "about": ("About", "", "What kind of events the hazard has."),
    "check": ("Check", "", "How the model has compared with observed events."),
    "with_plan": ("With the plan", "", "Whether the row is with the plan built."),
    "scenarios": ("Scenarios", "", "The number of scenarios that are compared."),
    "hazards": ("Hazards", "", "The number of hazards that can be run on this network."),
    "loss": ("Loss", "", "The expected loss, in the hazard's unit."),
    "loss_share": ("Share", "%", "Its share of the whole loss."),
    "town": (
        "Town", "", "The town that the substations are near. One that is near no town stands under its own name."
    ),
    "critical_loss": ("Critical loss", "", "The expected loss of critical load."),
    "change": (
        "Change", "", "The loss less that of the first scenario, or less that without measures, on the same events."
    ),
    "change_low": ("Change, low", "", "The lower end of the change's 95 % interval."),
    "change_high": ("Change, high", "", "The upper end of the change's 95 % interval."),
    "rank": ("Rank", "", "A scenario is beaten if another one loses clearly less against this hazard, or in a year."),
    "paper_rules": ("The paper's rules", "", "Whether this loss keeps its paper's rules, as no yearly figure does."),
    "size": ("Size", "", "How much of the measure is built. The next column gives the unit."),
    # The network
    "kv": ("Voltage", "kV", "The nominal voltage."),
    "length_km": ("Length", "km", "The length that was given, or else the straight distance between its ends."),
    "rating_a_mw": ("Rating A", "MW", "The normal rating. Empty means unlimited."),
    "rating_b_mw": ("B", "MW", "The file's second rating, usually for long emergencies."),
    "rating_c_mw": ("C", "MW", "The file's third rating, usually for short emergencies."),
    "circuit": ("Circuit", "", "The file's id among the branches between these buses."),
    "unit_id": ("Id", "", "The file's id among the units at this bus."),
    "scheduled_mw": ("Scheduled", "MW", "Its power in the dispatch that the network's file gives."),
    "set_point_pu": ("Set point", "pu", "The voltage that the unit holds."),
    "forward_mw": ("Forward limit", "MW", "The most that the link carries from its first bus."),
    "backward_mw": ("Backward limit", "MW", "The most that the link carries to its first bus."),
    "branch": ("Branch", "", "A line or a transformer, named by the buses at its ends."),
    "load_mw": ("Load", "MW", "The load that can be shed."),
    "generation_mw": ("Generation", "MW", "What its sources give in this state."),
    "flow_mw": ("Flow", "MW", "The active power. It is positive from the first bus to the second."),
    "loading": ("Loading", "%", "Flow as a share of the rating."),
    "out": ("Out", "", "What is taken out, or how many."),
    "near_generator": (
        "At a generator", "", "Whether the corridor touches a generator bus, and so counts toward the proximity index."
    ),
    "bus": ("Bus", "", "The bus's number in the network's file."),
    "from_bus": ("From bus", "", "Where the branch starts."),
    "to_bus": ("To bus", "", "Where the branch ends."),
    "weight": (
        "Weight", "",
        "A load with a higher weight is shed later. A plant with a higher weight counts for more in the "
        "resilience index.",
    ),
}
# fmt: on
# These say so if the customers are estimated.
OF_CUSTOMERS = tuple(
    key
    for key in GLOSSARY
    if any(part in key for part in ("customers_out", "customer_hours", "bill_per_month"))
)
_OF_FACILITIES = ("saved_facility_hours", "hours_per_year", "hours_without_plan", "hours_saved")
_OF_MONEY = ("cost_per_year", "benefit", "net_benefit", "benefit_cost_ratio")
for _key in ("eens_mwh_per_year", "saved_energy_mwh", *_OF_MONEY, *OF_CUSTOMERS, *_OF_FACILITIES):
    GLOSSARY[f"{_key}_low"] = ("95 % low", GLOSSARY[_key][1], GLOSSARY["low"][2])
    GLOSSARY[f"{_key}_high"] = ("95 % high", GLOSSARY[_key][1], GLOSSARY["high"][2])
for _unit in ("MW", "MWh"):
    for _level in (95, 99):
        _worst = f"the worst {100 - _level} % of events"
        GLOSSARY[f"var{_level}_{_unit.lower()}"] = (
            f"VaR {_level} %",
            _unit,
            f"The loss exceeded only by {_worst}.",
        )
        GLOSSARY[f"cvar{_level}_{_unit.lower()}"] = (
            f"Worst {100 - _level} % (CVaR)",
            _unit,
            f"Conditional value at risk: the mean loss in {_worst}.",
        )

# Where a label does not fit before "falls by".
IN_A_SENTENCE = {
    "overloads": "the number of overloads",
    "overloading_states": "the number of outages that overload",
    "shedding_states": "the number of outages that shed",
    "voltage_violations": "the number of voltage violations",
    "worst_cascade_mw": "the worst cascade's loss",
    "islands": "the number of islands",
    "eens_mwh_per_year": "the energy not supplied a year",
    "cost_per_year": "the cost per year",
    "customers_out": "the number of customers out",
    "customer_hours_per_year": "the number of customer-hours per year",
}

MORE_IS_BETTER = {
    "index_area",
    "served_area",
    "recovery_mw_per_hour",
    "reliability",
    "mean_served",
    "worst_served",
    "reduction",
    "benefit",
    "net_benefit",
    "benefit_cost_ratio",
    "overall_index_area",
}
