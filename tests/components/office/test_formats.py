"""The deck and the Word file keep to the Office formats, and LibreOffice sets them as we meant."""

import io
import posixpath
import shutil
import subprocess
import zipfile
from collections import Counter

import pptx
import pytest
from lxml import etree
from openxml_audit import OpenXmlValidator

from components.report.outline import picture_jobs
from components.report.word import report_docx
from tests.components.office.files import (
    LONG_WORDS,
    WIDE_HEADINGS,
    deck_file,
    drawn,
    outline,
    rezipped,
)

pytestmark = pytest.mark.slow
RELATED = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
SLIDE, CHART, TEXT = "ppt/slides/slide2.xml", "ppt/charts/chart1.xml", "word/document.xml"


@pytest.fixture(scope="module")
def files():
    own = outline()
    return {
        "own.pptx": deck_file(False),
        "dark.pptx": deck_file(True),
        "report.docx": report_docx(own, drawn(picture_jobs(own))),
    }


def package_faults(content):
    """Every part has a type, every link leads somewhere, and no name or id is used twice."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    types = etree.fromstring(archive.read("[Content_Types].xml"))
    typed = {one.get("PartName") or one.get("Extension") for one in types}
    faults = [f"{name} twice" for name, count in Counter(names).items() if count > 1]
    for name in set(names) - {"[Content_Types].xml"}:
        folder, file = posixpath.split(name)
        ending = file.rpartition(".")[2]
        is_plain = ending in typed and (ending != "xml" or folder == "customXml")
        if not (is_plain or f"/{name}" in typed):
            faults.append(f"{name} has no type")
        if ending == "rels":
            for link in etree.fromstring(archive.read(name)):
                target = posixpath.normpath(posixpath.join("/", folder, "..", link.get("Target")))
                if target[1:] not in names:
                    faults.append(f"{name} links to nothing")
        elif ending == "xml":
            root, links = etree.fromstring(archive.read(name)), f"{folder}/_rels/{file}.rels"
            known = etree.fromstring(archive.read(links)).xpath("*/@Id") if links in names else []
            used = {v for one in root.iter("{*}*") for k, v in one.items() if k.startswith(RELATED)}
            faults += [f"{name} names an unknown link" for _ in used - {*known, ""}]
            ids = [one.get("id") for one in root.iter("{*}docPr" if "word" in name else "{*}cNvPr")]
            faults += [f"{name} has an id twice"] * (len(set(ids)) < len(ids))
    return faults


def schema_faults(content, path):
    """By the schemas of ECMA-376, as Microsoft's Open XML SDK has them."""
    path.write_bytes(content)
    return [
        f"{one.part_uri}: {one.description}" for one in OpenXmlValidator().validate(path).errors
    ]


@pytest.mark.parametrize("name", ["own.pptx", "dark.pptx", "report.docx"])
def test_the_files_keep_to_the_formats(files, name, tmp_path):
    assert package_faults(files[name]) == []
    assert schema_faults(files[name], tmp_path / name) == []


def replacing(old, new):
    return lambda xml: xml.replace(old, new)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({CHART: None}, "links to nothing"),
        ({"[Content_Types].xml": replacing(b"slide2.xml", b"other.xml")}, "has no type"),
        ({SLIDE: replacing(b'cNvPr id="2"', b'cNvPr id="1"')}, "an id twice"),
        ({SLIDE: replacing(b'r:embed="rId', b'r:embed="rId9')}, "unknown link"),
    ],
)
def test_the_check_of_the_package_can_fail(files, changes, fault):
    assert fault in " ".join(package_faults(rezipped(files["own.pptx"], changes)))


def test_the_check_of_the_schemas_can_fail(files, tmp_path):
    def first_to_last(tag):
        def moved(xml):
            parent = next((root := etree.fromstring(xml)).iter(f"{{*}}{tag}"))
            parent.append(parent[0])
            return etree.tostring(root)

        return moved

    changes = {CHART: first_to_last("errBars"), SLIDE: first_to_last("pPr")}
    faults = " ".join(schema_faults(rezipped(files["own.pptx"], changes), tmp_path / "a.pptx"))
    assert [part in faults for part in changes] == [True, True]
    text = rezipped(files["report.docx"], {TEXT: first_to_last("tcPr")})
    assert TEXT in " ".join(schema_faults(text, tmp_path / "a.docx"))


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="LibreOffice and pdftotext are not installed, and tests/run.py needs apt and root for that",
)
def test_libreoffice_shows_every_title_and_breaks_no_word(files, tmp_path):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", *files]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    titles = [part.title or part.chapter for part in outline().parts]
    for name, content in files.items():
        command = ["pdftotext", "-raw", "-enc", "UTF-8", (tmp_path / name).with_suffix(".pdf"), "-"]
        text = subprocess.check_output(command, encoding="utf-8")
        pages = [" ".join(page.split()) for page in text.split("\f")[:-1]]
        assert {*LONG_WORDS, *WIDE_HEADINGS} <= set(text.split()), name
        assert all(any(title in page for page in pages) for title in titles), name
        assert all("Five buses · Scenario: Base case" in page for page in pages[1:]), name
        if name.endswith(".pptx"):
            slides = pptx.Presentation(io.BytesIO(content)).slides
            assert len(pages) == len(slides)
            assert all(
                one.shapes.title.text in page for one, page in zip(slides, pages, strict=True)
            )
            assert "Without it" in pages[3]  # the chart is drawn
        else:
            assert 6 <= len(pages) <= 10
            assert all(f"Base case {at}" in page for at, page in enumerate(pages[1:], 2))
            with_rows = [page for page in pages if LONG_WORDS[-1] in page or LONG_WORDS[3] in page]
            assert all("Name Remark" in page for page in with_rows)
            assert all(
                any(t in p and f"Figure {n}. " in p for p in pages)
                for n, t in enumerate(titles[2:6], 2)
            )
