"""The typhoon models by name."""

import numpy as np

from engine.hazards.typhoon.field.model import FieldModel
from engine.hazards.typhoon.model import Model
from engine.hazards.typhoon.paper.model import PaperModel
from engine.hazards.typhoon.settings import ExposureSettings
from engine.hazards.typhoon.storms import Landfall
from engine.hazards.typhoon.winds import wind_of

MODELS: dict[str, Model] = {model.name: model for model in (FieldModel(), PaperModel())}


def warm_up() -> None:
    """Compile the wind and the failure rates of every model."""
    for name, model in MODELS.items():
        settings = ExposureSettings.checked({"model": name})
        storm = model.landfalling(Landfall(0, 0, 1, 1, 0, 90), 15).during(slice(0, 2))
        model.warm_up(storm, settings)
        wind, place = wind_of(storm, settings), np.array([[1.0, 0.0, 0.0]])
        _ = wind.strongest_ms(place), wind.series_ms(place)
