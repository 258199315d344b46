"""Imported once by the process that jobs are forked from, so that each starts ready to solve."""

from components.loading import loading
from components.server.store import code_version
from engine.compiled import mark_of_compiling
from engine.formats.bundled import bundled_network, catalogue
from engine.strict import build_validators
from engine.studies.catalogue import prepare

with loading("jobs"):  # or else each job would collect garbage among all of these, and so copy them
    code_version()
    build_validators()
    for _name in catalogue():
        bundled_network(_name)
    if (
        mark_of_compiling().exists()
    ):  # or else no job could start, or say why, until all is compiled
        prepare()
