"""Uses the dashboard as a person does: with the mouse and the keyboard."""

import contextlib
import json
import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.servers import free_port, local_command, owners_address, running
from tests.visitor import Visitor

expect.set_options(timeout=30_000)
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-first-run",
]
# Playwright looks at a function in every frame, and at a selector only twice a second.
_SETTLED = "() => document.body?.dataset.busy === 'false' && !ridethrough.overlayIsLate()"
_FINISHED = "() => !document.querySelector('.progress')"


def installed_browser():
    """A Chromium on this machine, of which the headless shell is quickest. None means Playwright's own."""
    names = (
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
        "microsoft-edge",
    )
    return os.environ.get("RIDETHROUGH_BROWSER") or next(
        filter(None, map(shutil.which, names)), None
    )


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=installed_browser(), args=_QUIET)


def with_profile(browser, folder):
    """Another browser, which keeps compiled scripts in `folder`. Its tabs of one site also share a
    process, and so what that has compiled. So its pages open sooner."""
    return browser.browser_type.launch_persistent_context(
        folder,
        executable_path=installed_browser(),
        args=[*_QUIET, "--process-per-site"],
        reduced_motion="reduce",
    )


@contextlib.contextmanager
def planner_on_a_new_server():
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        running(local_command(port, folder), port) as server,
        chromium() as browser,
    ):
        yield Planner(browser, server.address).as_owner(server, folder)


class Planner:
    def __init__(self, browser, address, size=(1366, 768), context=None, tour=False, **options):
        self.address, self.faults = address, []
        self.context = context or browser.new_context(reduced_motion="reduce", **options)
        self.page = page = self.context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.set_default_timeout(60_000)
        if not tour:
            page.add_init_script("localStorage.setItem('ridethrough-tour', 'seen')")
        page.on(
            "console", lambda message: message.type == "error" and self.faults.append(message.text)
        )
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        own = (address, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or self.faults.append(sent.url))

    def as_owner(self, server, folder):
        """Give this browser the owner's cookie, without opening a page."""
        self.context.request.get(owners_address(server, folder), timeout=180_000)
        return self

    def having(self, settings=(), network=None):
        """Start with these settings, such as {"typhoon/samples": 10}, and on this bundled network.
        They are set before a page opens, so that no page starts a study at its usual size."""
        visitor = Visitor(self.address)
        with visitor.http:
            if network:
                visitor.do("choose_network", "network", network)
            for key, value in dict(settings).items():
                assert visitor.do("set_setting", key, value).errors == []
        self.context.add_cookies(
            [
                {"name": one.name, "value": one.value, "url": self.address}
                for one in visitor.http.cookies
            ]
        )
        self.page.goto(f"{self.address}/health")
        self.page.evaluate(
            "state => (sessionStorage['ridethrough-state'] = state)", json.dumps(visitor.state)
        )
        return self

    def open(self, path="/", with_example=False):
        """On the intact grid, unless the example on the first screen is wanted."""
        self.page.goto(self.address + path, timeout=180_000)
        return self.settle() if with_example else self.settle().without_example()

    def without_example(self):
        is_shown = self.page.locator("#preview", has_text="Example:").count()
        return self.press("Clear", "#preview") if is_shown else self

    def keep(self):
        """Make the preview part of the project."""
        self.page.locator("#preview button").first.click()
        return self.settle()

    def open_with_few_events(self, path):
        """With a twentieth of the usual effort, which holds for every hazard of the project."""
        return self.having({"risk/effort": 0.05}).open(path)

    def reload(self):
        self.page.reload()
        return self.settle()

    def settle(self):
        """Wait until every action is answered and drawn."""
        self.page.wait_for_timeout(130)
        self.page.wait_for_function(_SETTLED)
        self.page.wait_for_timeout(70)
        return self

    def button(self, name, within="body"):
        """The one that is in sight, or else the first in a menu, which is then opened."""
        area = self.page.locator(within)
        shown = area.get_by_role("button", name=name, exact=True)
        folded = area.locator(".menu-list").get_by_role(
            "button", name=name, exact=True, include_hidden=True
        )
        shown.or_(folded).first.wait_for(state="attached")
        if not shown.count():
            folded.first.locator("xpath=ancestor::details[1]/summary").click()
        return shown.first

    def press(self, name, within="body"):
        self.button(name, within).click()
        return self.settle()

    def go(self, section):
        return self.press(section, "nav")

    def visit(self, path):
        """As the browser's own Back and Forward do, without loading the page again."""
        self.page.evaluate(
            "path => (history.pushState(null, '', path), dispatchEvent(new Event('popstate')))",
            path,
        )
        return self.settle()

    def cancel(self):
        """Stop the page's job, unless it is done already."""
        self.page.evaluate("document.querySelector('#job .progress + button')?.click()")
        return self.settle()

    def tab(self, name):
        return self.press(name, "#tab-bar")

    def tool(self, name):
        return self.press(name, "#tools")

    def finish(self, seconds=180):
        """Wait for the page's job to end."""
        self.page.wait_for_function(_FINISHED, timeout=1000 * seconds)
        return self.settle()

    def run(self):
        self.page.locator("#job .primary").click()
        return self.settle().finish()

    def type(self, label, value):
        field = self.page.get_by_label(label, exact=True).first
        if not field.is_visible():
            field.locator("xpath=ancestor::details/summary").click()
        field.fill(str(value))
        field.press("Enter")
        return self.settle()

    def choose(self, label, option):
        control = self.page.get_by_label(label, exact=True).first
        if not control.is_visible():
            control.locator("xpath=ancestor::details/summary").click()
        if control.get_attribute("role") == "radiogroup":
            control.get_by_text(option, exact=True).click()
        else:
            control.click()
            self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def find(self, name):
        self.page.locator("#search").fill(name)
        self.page.get_by_role("option", name=name).first.click()
        return self.settle()

    def point(self, symbol):
        """Where a symbol of the drawing is on the screen."""
        return self.page.evaluate(
            """id => {
                const cy = ridethrough.cy(), element = cy.getElementById(id), { map } = ridethrough;
                const box = cy.container().getBoundingClientRect();
                const [x, y] = map.isShown()
                    ? new Map(map.symbolPlaces()).get(id)
                    : Object.values(element.isNode() ? element.renderedPosition() : element.renderedMidpoint());
                return [box.x + x, box.y + y];
            }""",
            symbol,
        )

    def click(self, *symbols):
        for symbol in symbols:
            self.page.mouse.click(*self.point(symbol))
        return self.settle()

    def on_map(self, latitude, longitude):
        """Where a place is on the screen."""
        return self.settle().page.evaluate(
            """place => {
                const { map } = ridethrough, [x, y] = map.project(place);
                const box = ridethrough.cy().container().getBoundingClientRect();
                return [box.x + map.scene.x(x), box.y + map.scene.y(y)];
            }""",
            [latitude, longitude],
        )

    def click_map(self, *places):
        for place in places:
            self.page.mouse.click(*self.on_map(*place))
        return self.settle()

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=8)
        self.page.mouse.up()
        return self.settle()

    def classes(self, symbol):
        return self.page.evaluate(
            """id => ridethrough.map.isShown()
                ? (ridethrough.overlay.marks[id]?.[0] || "").split(" ")
                : ridethrough.cy().getElementById(id).classes()""",
            symbol,
        )

    def map_labels(self):
        """The texts on the map."""
        return self.page.evaluate("ridethrough.map.scene.labels.flatMap(label => label.text || [])")

    def row(self, text=None):
        rows = self.page.locator("#tab-body .ag-row")
        (
            rows.filter(has_text=text)
            if text
            else self.page.locator('#tab-body .ag-row[row-index="0"]')
        ).first.click()
        return self.settle()

    def metric(self, key):
        text = self.page.locator(f"#metric-{key}").inner_text()
        return float(text.replace(",", "").replace("−", "-"))

    def text(self, selector):
        found = self.page.locator(selector).first
        if ".ag-" in selector:  # a table fills its cells a moment after it makes them
            expect(found).not_to_be_empty()
        return found.inner_text()

    def upload(self, button, path):
        """Choose a file, and accept its review."""
        return self.offer(button, path).press("Use this file", "#review")

    def offer(self, button, path):
        """Choose a file, and go no further."""
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button, exact=True).first.click()
        name = Path(path[0] if isinstance(path, list) else path).name
        with self.page.expect_request(lambda sent: name in (sent.post_data or "")):
            chooser.value.set_files(path)
        self.page.wait_for_selector("#reading .review", state="detached", timeout=300_000)
        return self.settle()

    def download(self, button, within="body"):
        with self.page.expect_download() as download:
            self.button(button, within).click()
        return Path(download.value.path()).read_bytes()
