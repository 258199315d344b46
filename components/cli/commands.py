"""What each command does."""

import dataclasses
import tempfile
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from components.cli import printing
from components.loading import loading
from components.words.naming import with_names
from engine.errors import InputError, excerpt
from engine.formats.bundled import bundled_examples, bundled_network, catalogue
from engine.formats.gis.side_files import read_with_side_files
from engine.formats.inputs.coordinates import read_coordinates
from engine.formats.reading import Reading
from engine.formats.text import encoding_answer, encoding_from, read_bytes
from engine.formats.tracks.reader import read_tracks
from engine.formats.tracks.track import matching
from engine.grid.assumptions import Assumptions
from engine.grid.network import Network
from engine.project.configuring import with_settings
from engine.project.project import Project
from engine.project.running import run_project
from engine.project.saving import read_project
from engine.project.typed_settings import with_typed
from engine.sampling.runner import Runner
from engine.scenario import Scenario
from engine.settings import File, StudySettings
from engine.solver.load_shed.security import stressed
from engine.studies.catalogue import settings_type

_OF_THE_SCENARIO = (*Assumptions._fields, "pv_output")  # the --set keys that no study has


def serve(arguments: Namespace) -> None:
    with loading("server"):
        from components import serving

    serving.serve(
        arguments.host,
        arguments.port,
        arguments.data_dir,
        not arguments.no_browser,
        arguments.scheduler,
        arguments.path_prefix,
    )


def case(arguments: Namespace) -> None:
    with encoding_from(reading := _reading(arguments)):
        network = _network(arguments.case, reading)
    reading.refuse_unused_units()
    printing.network(
        network if arguments.stress is None else stressed(network, arguments.stress), arguments.json
    )


def _network(case: str, reading: Reading) -> Network:
    if case in catalogue():  # which needs none of the readers
        return bundled_network(case)
    from engine.formats.networks.reader import load_network

    return load_network(case, reading)


def track(arguments: Namespace) -> None:
    with encoding_from(reading := _reading(arguments)):
        tracks, notes = read_tracks(*_file(arguments.file, reading))
    reading.refuse_unused_units()
    printing.tracks(
        matching(tracks, arguments.storm) if arguments.storm else tracks, notes, arguments.json
    )


def run(arguments: Namespace) -> None:
    typed = dict(map(_key_and_value, arguments.set))
    arguments.encoding = typed.pop("encoding", arguments.encoding)
    with encoding_from(reading := _reading(arguments)):
        _run(arguments, typed, reading)


def _run(arguments: Namespace, typed: dict[str, str], reading: Reading) -> None:
    study = arguments.study
    model = settings_type(arguments.study)
    if arguments.scenario:
        work = read_project(read_bytes(arguments.scenario), arguments.scenario.name)
    else:
        network = _network(arguments.case, reading)
        work = with_examples(Project(Scenario(network=network)), typed)
    if arguments.stress is not None:
        work = work.changed(network=stressed(work.scenario.network, arguments.stress))
    work = work.changed(measures=[*work.scenario.measures, *arguments.add])
    work = with_assumptions(work, typed)
    _add_companions(model, typed)

    place_notes: list[str] = []
    if arguments.coords:
        file = _file(arguments.coords)
        table = read_coordinates(file.content, file.name, work.scenario.grid)
        place_notes = [
            type(note)(f"{file.name}: {note}") if "left out" in note else note
            for note in table.notes
        ]
        work = work.with_buses(table)

    if arguments.routes:
        from engine.formats.gis.routes.reader import read_routes

        file = _file(arguments.routes)
        routes = read_routes(
            file.content, file.name, work.scenario, _about_routes(arguments, reading)
        )
        work, place_notes = work.all_changed(routes=routes.packed), place_notes + routes.notes
    if arguments.seed is not None and "seed" in model.model_fields:
        typed["seed"] = str(arguments.seed)
    work, notes = with_typed(work, study, typed, lambda text: _file(Path(text), reading))
    reading.refuse_unused_units()
    if arguments.template:
        from components.cli.writing import with_template

        if not arguments.out:
            raise InputError("--template is for the deck that --out writes, so give --out too")
        work = with_template(work, arguments.template)
    if arguments.out:
        _make_folder(arguments.out)
    if arguments.animation:
        from components.map.film.film import refuse_unless_played

        refuse_unless_played(study, work)
        _make_folder(arguments.animation.parent)

    with (
        printing.progress_bar() as progress,
        Runner(progress, arguments.workers, arguments.scheduler) as runner,
    ):
        result = with_names(run_project(study, work, runner), work.scenario.network)
    result.add_notes([*work.opening_warnings, *place_notes, *notes])
    result.settings |= {key: typed[key] for key in model.FILES if key in typed}
    failures = []
    if arguments.out:
        from components.cli.writing import write_result

        failures = write_result(arguments.out, result, work)
    if arguments.animation:
        from components.cli.writing import write_animation

        failures += write_animation(arguments.animation, result, work)
    printing.result(result, arguments.json)
    if failures:
        raise InputError("; ".join(failures))


def with_assumptions(work: Project, typed: dict[str, Any]) -> Project:
    """With those of the typed settings that belong to the scenario, which are taken out of `typed`."""
    return work.all_changed(
        **{key: str(typed.pop(key)).lower() for key in _OF_THE_SCENARIO if key in typed}
    )


def _add_companions(model: type[StudySettings], typed: dict[str, str]) -> None:
    """A file such as `x.sub` is read with `x.con`, unless another is given."""
    for key, (other, suffix) in model.COMPANIONS.items():
        if key not in typed and (path := Path(typed.get(other, ""))).suffix.lower() == ".con":
            beside = (path.with_suffix(ending) for ending in (suffix, suffix.upper()))
            if found := next(filter(Path.is_file, beside), None):
                typed[key] = str(found)


def with_examples(work: Project, typed: Mapping[str, Any]) -> Project:
    """With a bundled network's example of each hazard, as the dashboard has it. A study that has
    settings already gets none, nor does one for which `typed` gives another."""
    examples = {
        study: values
        for study, values in bundled_examples(work.scenario.network, "settings").items()
        if (keys := settings_type(study).EXAMPLE_KEYS) and not set(keys) & set(typed)
        if not work.settings_of(study).non_defaults()
    }
    return with_settings(work, examples)


def _file(path: Path, reading: Reading | None = None) -> File:
    return File(read_with_side_files(path), path.name, reading)


def _reading(arguments: Namespace) -> Reading:
    units = dict(_key_and_value(text, "--unit") for text in arguments.unit)
    return Reading(units=units, answers=encoding_answer(arguments.encoding))


def _about_routes(arguments: Namespace, reading: Reading) -> Reading:
    """The same reading, with the answers that concern the routes."""
    from engine.formats.gis.layers import USE_THE_PART

    given = dict(_key_and_value(text, "--route-match") for text in arguments.route_match)
    given |= {"layer": arguments.route_layer} if arguments.route_layer else {}
    given |= {"partial": USE_THE_PART} if arguments.route_partial else {}
    answers = {f"route {subject}": answer for subject, answer in given.items()}
    return dataclasses.replace(reading, answers={**reading.answers, **answers})


def _key_and_value(text: str, option: str = "--set") -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{option} takes KEY=VALUE, not {excerpt(text)}")
    return key.strip(), value.strip()


def _make_folder(folder: Path) -> None:
    """Before the run, so that a long one is not lost to a wrong path."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error
