"""Reads a utility's own PowerPoint template, or says what is wrong with it."""

import io
import lzma
import zipfile
import zlib
from functools import lru_cache
from typing import Any

import pptx
from lxml import etree
from pptx.exc import PythonPptxError
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.opc.package import XmlPart
from pptx.oxml.ns import nsdecls

from components.report.slides.look import Look
from engine.errors import InputError, excerpt
from engine.formats.archives import LimitedZip
from engine.limits import MOST_TEMPLATE_BYTES, MOST_TEMPLATE_PARTS, MOST_UNPACKED_TEMPLATE_BYTES

_SAVE_AS = "Open it in PowerPoint, and save it as .pptx or .potx"
_TYPES = "[Content_Types].xml"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # Office's files before 2007, and any with a password
_OTHER_KINDS = {"word/": "a Word file", "xl/": "an Excel workbook", "theme/": "only a theme"}
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, NotImplementedError,
    etree.LxmlError, PythonPptxError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError,
)  # fmt: skip


@lru_cache(maxsize=1)
def as_template(content: bytes) -> bytes:
    """A .pptx with the file's masters, layouts and theme, and none of its slides."""
    _check_kind(content)
    try:
        presentation: Any = pptx.Presentation(_as_presentation(content))
        _drop_slides(presentation)
        drop_previews(presentation)
        _check_links(presentation)
        look = Look(presentation)
        for layout in (look.cover_layout, look.content_layout):
            for placeholder in layout.placeholders:
                look.type_of(placeholder, layout)
        if len(saved := _saved(presentation)) > MOST_TEMPLATE_BYTES:
            _drop_other_layouts(look)
            saved = _saved(presentation)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the template is damaged. {_SAVE_AS} again") from error
    if len(saved) > MOST_TEMPLATE_BYTES:
        raise InputError(
            f"even without its slides, the template is over the limit of {MOST_TEMPLATE_BYTES >> 20} MB. "
            "Compress the pictures of its slide master in PowerPoint, or save it without embedded fonts"
        )
    return saved


def _check_kind(content: bytes) -> None:
    if content.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("the template is protected by a password. Save a copy without one")
        raise InputError(f"this is an Office 97–2003 file, such as .ppt or .pot. {_SAVE_AS}")
    if not content.startswith(b"PK"):
        what = "is no PowerPoint file" if content else "file is empty"
        raise InputError(f"this {what}. A template is a .pptx or a .potx")
    if not zipfile.is_zipfile(io.BytesIO(content)):
        raise InputError("the template is cut short, as by a broken download. Copy it again")


def _as_presentation(content: bytes) -> io.BytesIO:
    """A .potx differs from a .pptx only in the type that it declares."""
    with LimitedZip(content) as archive:
        _check_entries(archive.infolist())
        types = archive.read(_TYPES)
        if b"macroEnabled" in types or b"vbaProject" in types or b"activeX" in types:
            raise InputError(f"the template has macros. {_SAVE_AS}, which leaves them out")
        if b"purl.oclc.org/ooxml" in archive.read("_rels/.rels"):
            raise InputError(f"the template is in the format Strict Open XML. {_SAVE_AS}")
        for kind in (CONTENT_TYPE.PML_TEMPLATE_MAIN, CONTENT_TYPE.PML_SLIDESHOW_MAIN):
            types = types.replace(kind.encode(), CONTENT_TYPE.PML_PRESENTATION_MAIN.encode())
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as written:
            for name in dict.fromkeys(archive.namelist()):
                written.writestr(name, types if name == _TYPES else archive.read(name))
    return copy


def _check_entries(entries: list[zipfile.ZipInfo]) -> None:
    names = [entry.filename for entry in entries]
    if sum(entry.file_size for entry in entries) > MOST_UNPACKED_TEMPLATE_BYTES:
        raise InputError(
            f"unpacked, the template is over the limit of {MOST_UNPACKED_TEMPLATE_BYTES >> 20} MB. "
            "Delete its slides, which are not needed"
        )
    if len(entries) > MOST_TEMPLATE_PARTS:
        raise InputError(f"the template has over {MOST_TEMPLATE_PARTS:,} parts. Delete its slides")
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("this zip is protected by a password. Take the template out of it")
    if "content.xml" in names:
        raise InputError(f"this is an OpenDocument file. {_SAVE_AS}")
    if _TYPES not in names:
        raise InputError("this is a zip, but no PowerPoint file. Take the .pptx or .potx out of it")
    for folder, kind in _OTHER_KINDS.items():
        if any(name.startswith(folder) for name in names):
            raise InputError(f"this is {kind}, and no PowerPoint template (.pptx or .potx)")


def _drop_slides(presentation: Any) -> None:
    """With all that points at them: sections, custom shows, and links on a layout."""
    lists = "p:sldIdLst/* | p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"
    for element in presentation.element.xpath(lists):
        element.getparent().remove(element)
    for part in list(presentation.part.package.iter_parts()):
        for key, link in list(part.rels.items()):
            if link.reltype == RELATIONSHIP_TYPE.SLIDE:
                part.rels.pop(key)
                if isinstance(part, XmlPart):
                    for element in part._element.xpath(".//*[@r:id]"):
                        if key in element.attrib.values():
                            element.getparent().remove(element)


def drop_previews(presentation: Any) -> None:
    """The picture of the first slide, and how the file was last viewed and printed."""
    kinds = RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.PRINTER_SETTINGS
    for link in presentation.part.rels.values():
        if link.reltype == RELATIONSHIP_TYPE.VIEW_PROPS:  # PowerPoint needs it, but it may be empty
            link.target_part.blob = f"<p:viewPr {nsdecls('p')}/>".encode()
    for links in (presentation.part.package._rels, presentation.part.rels):
        for key in [key for key, link in links.items() if link.reltype in kinds]:
            links.pop(key)


def _check_links(presentation: Any) -> None:
    """A link to a web page, which acts only when it is clicked, may stay."""
    for link in presentation.part.package.iter_rels():
        is_web_page = link.reltype == RELATIONSHIP_TYPE.HYPERLINK and link.target_ref.startswith(
            ("https://", "http://", "mailto:")
        )
        if link.is_external and not is_web_page:
            raise InputError(
                f"the template links to a file outside itself, {excerpt(link.target_ref)}. Embed that "
                "file, or break the link in PowerPoint under File, Info, Edit Links to Files"
            )


def _drop_other_layouts(look: Look) -> None:
    for master in look.presentation.slide_masters:
        for layout in list(master.slide_layouts):
            is_used = layout in (look.cover_layout, look.content_layout)
            if not is_used and len(master.slide_layouts) > 1:
                master.slide_layouts.remove(layout)


def _saved(presentation: Any) -> bytes:
    presentation.save(file := io.BytesIO())
    return file.getvalue()
