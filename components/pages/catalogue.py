"""The pages, in the order of the navigation."""

from components.pages.contingencies import Contingencies
from components.pages.hazards.cascades import Cascades
from components.pages.hazards.earthquake_risk import EarthquakeRisk
from components.pages.hazards.extreme import ExtremeOutages
from components.pages.hazards.footprint import DrawnPage
from components.pages.hazards.typhoon import Typhoon
from components.pages.hazards.typhoon_risk import TyphoonRisk
from components.pages.hazards.windstorm import Windstorm
from components.pages.page import Page
from components.pages.plan import Compare, Recommend
from components.pages.report import Report
from components.pages.risk import Risk
from components.pages.scenes import Scenes
from components.pages.structure import Connectivity, Delivery
from components.pages.what_if import WhatIf

_QUESTIONS = (
    WhatIf(),
    Contingencies(),
    Typhoon(),
    TyphoonRisk(),
    DrawnPage(),
    EarthquakeRisk(),
    Windstorm(),
    ExtremeOutages(),
    Cascades(),
    Connectivity(),
    Delivery(),
    Risk(),
    Recommend(),
    Compare(),
)
REPORT = Report(_QUESTIONS)
SCENES = Scenes(_QUESTIONS)
PAGES: dict[str, Page] = {page.path: page for page in (*_QUESTIONS, REPORT, SCENES)}
