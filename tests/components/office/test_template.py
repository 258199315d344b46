"""A utility's template gives the deck its look, and a broken one gets a clear message."""

import base64
import io
import os
import zipfile

import docx
import pptx
import pytest
from PIL import Image

from components import scripting
from components.report.deck import report_pptx
from components.report.slides.template import as_template
from components.server.documents import pack_work
from components.server.store import open_disk
from engine.errors import InputError
from engine.project.saving import read_project, write_project
from tests.components.office.files import dark_template, deck_file, outline, rezipped, saved
from tests.tabs import Tab

TYPES, MASTER_LINKS = "[Content_Types].xml", "ppt/slideMasters/_rels/slideMaster1.xml.rels"
OLD_OFFICE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)


def test_the_deck_has_the_templates_size_theme_and_none_of_its_slides():
    content = deck_file(True)
    deck, archive = pptx.Presentation(io.BytesIO(content)), zipfile.ZipFile(io.BytesIO(content))
    assert deck.slide_width * 3 == deck.slide_height * 4
    assert [one.slide_layout.name for one in deck.slides][:2] == [
        "Title Slide",
        "Title and Content",
    ]
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert not any(b"Our sample slide" in one or b"sectionLst" in one for one in parts.values())
    ours = b"".join(one for name, one in parts.items() if "/slides/" in name or "/charts/" in name)
    assert b"typeface" not in ours
    assert b'"accent2"' in ours and b'"accent1"' not in ours  # which is navy, on navy


def test_a_layout_with_nothing_but_a_title_is_enough():
    template = pptx.Presentation()
    for layout in list(template.slide_layouts):
        if layout.name != "Title Only":
            template.slide_layouts.remove(layout)
    for one in list(template.slide_layouts[0].placeholders)[1:]:
        one.element.getparent().remove(one.element)
    shown = outline(saved(template))
    slide = pptx.Presentation(
        io.BytesIO(report_pptx(shown._replace(parts=shown.parts[6:7]), {}))
    ).slides[1]
    texts = [one.text for one in slide.shapes if one.has_text_frame]
    assert texts == [
        shown.parts[6].title,
        "2",
        f"{shown.footer()} · Plan",
        shown.parts[6].text[0].strip(),
    ]


def word_file():
    docx.Document().save(file := io.BytesIO())
    return file.getvalue()


def without_titles():
    template = pptx.Presentation()
    for layout in list(template.slide_layouts):
        if layout.name != "Blank":
            template.slide_layouts.remove(layout)
    return saved(template)


def linking_out():
    link = (
        b'<Relationship Id="rId99" Target="file:///S:/logo.png" TargetMode="External" Type="http://'
        b'schemas.openxmlformats.org/officeDocument/2006/relationships/image"/></Relationships>'
    )
    return rezipped(
        dark_template(), {MASTER_LINKS: lambda xml: xml.replace(b"</Relationships>", link)}
    )


def with_macros():
    kinds = (
        b"openxmlformats-officedocument.presentationml.template",
        b"ms-powerpoint.template.macroEnabled",
    )
    return rezipped(dark_template(), {TYPES: lambda xml: xml.replace(*kinds)})


def too_large():
    noise = Image.frombytes("RGB", (1400, 1400), os.urandom(3 * 1400**2))
    noise.save(file := io.BytesIO(), "PNG", compress_level=0)
    template = pptx.Presentation()
    template.slide_master.part.get_or_add_image_part(file)
    return saved(template)


def bomb():
    """Its directory declares 2 GB."""
    content = dark_template()
    size_at = content.rindex(b"PK\x01\x02") + 24
    return content[:size_at] + (2**31).to_bytes(4, "little") + content[size_at + 4 :]


BROKEN = {
    "file is empty": lambda: b"",
    "no PowerPoint file": lambda: b"%PDF-1.7",
    "a Word file": word_file,
    "97–2003": lambda: OLD_OFFICE,
    "password": lambda: OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"),
    "macros": with_macros,
    "cut short": lambda: dark_template()[:9000],
    "no layout with a title": without_titles,
    "unpacked, the template is over": bomb,
    "outside itself, 'file:///S:/logo.png'": linking_out,
    "Take the .pptx or .potx out": lambda: rezipped(dark_template(), {TYPES: None}),
    "damaged": lambda: rezipped(dark_template(), {"ppt/theme/theme1.xml": b"<a:theme"}),
    "over the limit of 5 MB": too_large,
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_template_is_refused_with_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        as_template(BROKEN[cause]())


@pytest.mark.slow
def test_it_is_kept_with_the_project_once_and_a_broken_one_loses_nothing(tmp_path):
    tab = Tab(open_disk(tmp_path)).do("visit", "/")
    work = tab.do("set_template", "ours.potx", base64.b64encode(dark_template()).decode()).work
    assert read_project(write_project(work).encode(), "x.json").report == work.report
    tab.do("set_template", "old.ppt", base64.b64encode(OLD_OFFICE).decode())
    assert "old.ppt: this is an Office 97" in tab.said
    later = tab.do("set_cover", "title", "Another").work
    assert later.report.template_name == "ours.potx"

    def large(document):
        own = {document.key} if len(document.text) > len(work.report.template) else set()
        return own.union(*map(large, document.parts))

    assert len(large(pack_work(work)) | large(pack_work(later))) == 1
    assert not tab.do("set_template").work.report.template


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_the_command_line_and_python_take_it(tmp_path, command, refusal):
    (template := tmp_path / "ours.potx").write_bytes(dark_template())
    command("run", "outage", "--case", "rts24", "--out", tmp_path / "a", "--template", template)
    scripting.run("outage", scripting.Scenario("rts24")).export(tmp_path / "b", template=template)
    for folder in "ab":
        deck = pptx.Presentation(str(tmp_path / folder / "report.pptx"))
        assert deck.slide_width * 3 == deck.slide_height * 4
    assert "give --out too" in refusal("run", "outage", "--case", "rts24", "--template", template)
