"""Winter storm Uri on the synthetic Texas: `python -m benchmarks.uri FOLDER`.

The folder holds three tables of Wu and others (2021), from tamu-engineering-research/2021TXPowerOutage.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from engine.consequence.damage import Conditions, Event
from engine.consequence.restoration.restorer import Restoration
from engine.consequence.settings import RestorationSettings
from engine.formats.bundled import bundled_network
from engine.scenario import Scenario

# ERCOT's record load at the time, of August 2019. What was installed is assumed, in round figures.
PEAK_MW = 74_820
INSTALLED_MW = {"ng": 56_000, "coal": 14_400, "nuclear": 5_150, "wind": 31_000, "solar": 6_000}


def hourly(path):
    table = pd.read_csv(path)
    return table.set_index(pd.to_datetime(table.pop("t_formated"))).resample("h").mean()


def main(folder):
    out, shed = (
        hourly(folder / "capacity_out_processed.csv"),
        hourly(folder / "load_shed_processed.csv"),
    )
    forecast = pd.read_csv(folder / "ercot_load_forecast.csv").query("InUseFlag == 'Y'")
    load_scale = forecast["SystemTotal"].to_numpy()[: len(out), None] / PEAK_MW
    scenario = Scenario(network=bundled_network("texas2000"))
    fuels, to_ercot = scenario.grid.generators.fuel, PEAK_MW / scenario.grid.load_mw
    left = np.ones((len(out), len(fuels)))
    for fuel, installed_mw in INSTALLED_MW.items():
        left[:, fuels == fuel] = 1 - out[[f"genout_{fuel}_interp"]].to_numpy() / installed_mw
    rows = {"Recorded": shed["v_load_shed_interp"].to_numpy()}
    becalmed = left * ~np.isin(fuels, ("wind", "solar"))
    steady = RestorationSettings(start="steady")
    # The load is the recorded one, so the profile is flat and gives only the sun and the wind.
    february = RestorationSettings(
        start=0, load_profile=((1, None),) * 240, profile_first_hour=out.index[0].timestamp() / 3600
    )
    for name, shares, settings in (
        ("Replay", left, february),
        ("Replay, wind and sun as scheduled", left, steady),
        ("Replay, no wind or sun", becalmed, steady),
    ):
        event = Event((), conditions=Conditions(load_scale, shares))
        trajectory = Restoration(scenario, settings).restore(event)
        rows[name] = to_ercot * trajectory.total_mw[trajectory.step_at(np.arange(len(out)))]
    for name, mw in rows.items():
        likeness = np.corrcoef(mw, rows["Recorded"])[0, 1]
        print(
            f"{name}: {mw.max() / 1e3:.1f} GW, {mw.sum() / 1e3:,.0f} GWh, {(mw > 100).sum()} h, r = {likeness:.2f}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
