"""XML within limits, for KML, ShakeMaps and side files."""

import re
from xml.etree import ElementTree

from engine.errors import InputError
from engine.limits import MOST_NESTING


def parse_xml(text: str) -> ElementTree.Element:
    """With the tags' namespaces taken off."""
    if "<!ENTITY" in text:
        raise InputError("this XML defines entities, which are not read")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"this XML is damaged ({error})") from error
    level = [root]
    for _ in range(MOST_NESTING):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"the XML is nested more than {MOST_NESTING} deep")
    return root
