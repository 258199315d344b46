"""Whether a scene still shows what the project would give."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from components.keyed import Keyed
from components.report.pins import JobWork, changes_to
from engine.errors import InputError, listing, sentence
from engine.project.project import Project
from engine.project.scene import MOST_SCENES, Scene
from engine.project.scene_inputs import as_it_would_be_now, shown_by
from engine.studies.catalogue import studies


class SceneStatus(NamedTuple):
    why_out_of_date: str  # a sentence; empty if the scene is up to date
    can_follow: bool = True  # whether it can take in the project's edits


def status_of_scene(scene: Scene, work: Project, job_works: Mapping[str, JobWork]) -> SceneStatus:
    """`job_works` has, by study, what its page runs it on."""
    return _status(Keyed((scene.fingerprint, id(work)), (scene, work, job_works)))


@lru_cache(maxsize=2 * MOST_SCENES)
def _status(keyed: Keyed) -> SceneStatus:
    """The key holds on to the work, so its id stays its own."""
    scene, work, job_works = keyed.subject
    network, job_work = work.scenario.network, job_works.get(scene.study, lambda one: one)
    if scene.study not in studies():
        return SceneStatus("Its study is not known.", can_follow=False)
    try:
        shown, now = shown_by(scene, network), as_it_would_be_now(scene, work)
        changes = changes_to(scene.study, job_work(shown), job_work(now))
    except InputError as error:
        return SceneStatus(sentence(error), can_follow=False)
    if scene.network != network.fingerprint:
        return SceneStatus("The network's data have changed since, and it shows the new ones.")
    if shown.scenario.name != now.scenario.name:
        changes.append("the scenario's name")
    if not changes:
        return SceneStatus("")
    return SceneStatus(f"Since then, you have changed {listing(changes, 5)}.")
