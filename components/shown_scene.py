"""The scene that a tab shows in place of the planner's work, and whatever has been tried on it."""

from functools import lru_cache
from typing import Any

from pydantic import BaseModel

from components.keyed import Keyed
from components.preview import Preview
from components.server.documents import Missing
from components.server.store import Store
from engine.project.project import Project
from engine.project.scene import MOST_SCENES, Scene
from engine.project.scene_inputs import shown_by

SCENES_CHANNEL = "scenes"  # of the job that works out their results


class ShownScene(BaseModel):
    position: int  # among the project's scenes
    tried: list[str] = []  # the token of the work after each edit on the spot
    # What the tab showed before the first scene, and goes back to.
    page: str
    focus: dict[str, dict[str, Any]]
    preview: Preview | None

    def scene_in(self, own: Project) -> Scene | None:
        return own.scenes[self.position] if 0 <= self.position < len(own.scenes) else None

    def work(self, scene: Scene, own: Project, store: Store) -> Project:
        if self.tried:
            try:
                return store.work(self.tried[-1]).with_exhibits_of(own)
            except Missing:  # such work is kept for a few days only
                self.tried = []
        return work_of(scene, own).with_exhibits_of(own)


def work_of(scene: Scene, own: Project) -> Project:
    """What the scene shows, on the project's network."""
    network = own.scenario.network
    return _work_of(Keyed((scene.fingerprint, network.fingerprint), (scene, network)))


@lru_cache(maxsize=2 * MOST_SCENES)
def _work_of(keyed: Keyed) -> Project:
    return shown_by(*keyed.subject)
