"""A hazard and two measures from outside the engine, as docs/architecture.md describes them."""

from engine.consequence.assets import Assets
from engine.consequence.damage import Damage, Event
from engine.consequence.settings import RestorationSettings
from engine.grid.names import find
from engine.hazards.hazard import Hazard
from engine.measures.lines import LineMeasure
from engine.measures.measure import Measure, Offer
from engine.sampling.draws import uniforms
from engine.settings import setting


class Wall(Measure):
    """Keeps a slide away from a substation and its plant."""

    spelling, title, unit, acts_on = "wall:BUS:METRES", "Wall", "m", "slides"
    offer, priced_per, size_is = Offer(unit_cost=2, size=3), "metre", "metres high"

    def apply(self, system):
        return system  # the grid stays as it is: the hazard looks for the walls


class Settings(RestorationSettings):
    substation: int = setting(3, "Substation", "The bus at the foot of one slope.")
    plant: int = setting(4, "Plant", "The bus of the plant at the foot of the other.")

    def feels(self, measure):
        return super().feels(measure) or measure.acts_on == "slides"


class Landslide(Hazard):
    """On each of two slopes a slide runs from 0 to 4 m deep, and buries what stands under 2 m."""

    name, title, settings_type = "landslide", "Landslide", Settings
    own_per_year, warnings = 0.05, ["The slopes were never surveyed."]

    def __init__(self, scenario, settings):
        super().__init__(scenario, settings)
        self.buses = settings.substation, settings.plant
        self.assets = Assets.named(scenario.grid, [f"bus:{self.buses[0]}", f"gen:{self.buses[1]}"])

    def event(self, number):
        depths_m = 4 * uniforms(self.settings.seed, "slides", [number], 2)[0]
        walls = [one for one in self.scenario.measures if isinstance(one, Wall)]
        damage = [
            Damage(tuple(find(self.scenario.grid, name)), 0, work_hours, "Buried")
            for name, bus, depth_m, work_hours in zip(
                self.assets.names, self.buses, depths_m, (10, 40), strict=True
            )
            if depth_m > 2 + sum(wall.amount for wall in walls if wall.target.bus == bus)
        ]
        return Event(tuple(damage))


class Reconductor(LineMeasure):
    """Raises a line's rating."""

    spelling, title, place_words, unit = "reconductor:BRANCH:MW", "Reconductor", "", "MW"
    offer, priced_per, size_is = Offer(unit_cost=0.1, size=20), "km of circuit", "MW added"

    def apply(self, system):
        grid = system.grid
        rating_mw = grid.branches.rating_mw.copy()
        rating_mw[self.circuits(grid)] += self.amount
        return system.with_grid(grid.replace(branches=grid.branches.replace(rating_mw=rating_mw)))
