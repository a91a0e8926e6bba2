"""A stock Firefox, driven over WebDriver BiDi by the part of Playwright's interface that tests use.

Playwright's own BiDi channel sends commands that Firefox ESR does not know.
"""

import json
import re
import subprocess
import time
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from types import SimpleNamespace

from websockets.sync.client import connect

_PATIENCE = 20  # seconds
_START_PATIENCE = 120  # a new profile takes long to set up on a busy machine
_PREFERENCES = {
    "network.dns.disabled": True,  # so that Firefox's own services cannot reach out
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "layout.css.prefers-color-scheme.content-override": 0,  # dark, which BiDi cannot emulate
    "dom.disable_beforeunload": False,
    "dom.w3c_touch_events.enabled": 1,
    "dom.ipc.processPrelaunch.enabled": False,
    "browser.download.alwaysOpenPanel": False,
}
_KEYS = {
    "Backspace": "\ue003", "Tab": "\ue004", "Enter": "\ue006", "Shift": "\ue008",
    "Control": "\ue009", "Escape": "\ue00c", "ArrowLeft": "\ue012", "ArrowUp": "\ue013",
    "ArrowRight": "\ue014", "ArrowDown": "\ue015", "Delete": "\ue017",
}  # fmt: skip
_EVENTS = ["log.entryAdded", "network.beforeRequestSent", "browsingContext"]
_DOWN, _UP = ({"type": f"pointer{way}", "button": 0} for way in ("Down", "Up"))
_NAME = "(e.getAttribute('aria-label') ?? e.labels?.[0]?.textContent ?? e.textContent)"
_CHANGE = "for (const t of ['input', 'change']) e.dispatchEvent(new Event(t, {bubbles: true}))"


def _until(attempt, what, seconds=_PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := attempt()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Firefox waited in vain for {what}")
        time.sleep(0.02)
    return result


class Firefox:
    """It has one tab, which each new page takes over."""

    def __init__(self, program, folder: Path):
        lines = (f'user_pref("{key}", {json.dumps(v)});\n' for key, v in _PREFERENCES.items())
        (folder / "user.js").write_text("".join(lines))
        log, self._numbers, self.page = folder / "log.txt", count(), None
        command = [program, "--headless", "--profile", folder, "--remote-debugging-port=0"]
        with ExitStack() as stack:
            stream = stack.enter_context(log.open("w"))
            process = stack.enter_context(subprocess.Popen(command, stdout=stream, stderr=stream))
            stack.callback(process.terminate)
            address = _until(
                lambda: re.search(r"ws://\S+(?=\n)", log.read_text()), "its start", _START_PATIENCE
            )[0]
            socket = connect(f"{address}/session", max_size=None, proxy=None)
            self._socket = stack.enter_context(socket)
            prompts = {"unhandledPromptBehavior": {"default": "dismiss", "beforeUnload": "accept"}}
            self.send("session.new", capabilities={"alwaysMatch": prompts})
            self.send("session.subscribe", events=_EVENTS)
            saving = {"type": "allowed", "destinationFolder": str(folder)}
            self.send("browser.setDownloadBehavior", downloadBehavior=saving)
            self.tab = self.send("browsingContext.create", type="tab")["context"]
            self.close = stack.pop_all().close

    def send(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(_START_PATIENCE))).get("id") != number:
            if self.page and "method" in message:
                self.page.hear(message["method"], message["params"])
        if message["type"] == "error":
            raise RuntimeError(f"{method}: {message['message']}")
        return message["result"]

    def new_page(self, viewport, color_scheme="dark", has_touch=True):
        assert color_scheme == "dark" and has_touch, "these are set once, at the start"
        if self.page:
            self.page.close()
        self.page = Page(self, viewport)
        return self.page


class Page:
    def __init__(self, browser, viewport):
        self._browser, self._listeners, self._saved = browser, {}, []
        self.mouse, self.finger = Pointer(self, "mouse"), Pointer(self, "touch")
        self.keyboard = SimpleNamespace(press=self._press, type=self._type)
        self.send("browsingContext.setViewport", viewport=viewport)

    def send(self, method, **params):
        return self._browser.send(method, context=self._browser.tab, **params)

    def set_default_timeout(self, milliseconds):
        assert milliseconds == 1000 * _PATIENCE

    def on(self, event, listener):
        self._listeners[event] = listener

    def hear(self, method, told):
        if method == "browsingContext.downloadEnd":
            self._saved.append(Path(told["filepath"]))
        elif method == "log.entryAdded":
            self._tell("console", text=f"{told['text']} {told.get('stackTrace')}")
        elif method == "browsingContext.userPromptOpened":
            answers = dict.fromkeys(("accept", "dismiss"), lambda: None)
            self._tell("dialog", type=told["type"], message=told["message"], **answers)
        elif method == "network.beforeRequestSent" and told["context"] == self._browser.tab:
            self._tell("request", url=told["request"]["url"])

    def _tell(self, event, **fields):
        if event in self._listeners:
            self._listeners[event](SimpleNamespace(**fields))

    def goto(self, url):
        self.send("browsingContext.navigate", url=url, wait="complete")

    def reload(self):
        self.send("browsingContext.reload", wait="complete")

    def close(self):
        self.send("input.releaseActions")
        self._listeners.clear()

    def evaluate(self, script, argument=None):
        """An expression, or a function of `argument`."""
        call = f"typeof it === 'function' ? it({json.dumps(argument)}) : it"
        text = f"(async (it) => JSON.stringify((await ({call})) ?? null))({script})"
        where = {"context": self._browser.tab}
        done = self._browser.send(
            "script.evaluate", expression=text, target=where, awaitPromise=True
        )
        if done["type"] != "success":
            raise RuntimeError(done["exceptionDetails"]["text"])
        return json.loads(done["result"]["value"])

    def _keys(self, strokes):
        actions = [{"type": f"key{way}", "value": _KEYS.get(key, key)} for way, key in strokes]
        self.send("input.performActions", actions=[{"type": "key", "id": "k", "actions": actions}])

    def _press(self, chord):
        keys = chord.split("+")
        self._keys([*(("Down", key) for key in keys), *(("Up", key) for key in keys[::-1])])

    def _type(self, text):
        self._keys((way, key) for key in text for way in ("Down", "Up"))

    @contextmanager
    def expect_download(self):
        started = SimpleNamespace()
        yield started
        _until(lambda: self.evaluate("true") and self._saved, "a download")
        path = self._saved.pop()
        started.value = SimpleNamespace(save_as=path.replace, suggested_filename=path.name)

    def title(self):
        return self.evaluate("document.title")

    def wait_for_selector(self, selector):
        _until(self.locator(selector).count, selector)

    def __getattr__(self, name):
        """`page.click(selector)` is `page.locator(selector).click()`, and so on."""
        if name in ("locator", "get_by_role", "get_by_label"):
            return getattr(Locator(self, "[document]"), name)
        return lambda selector, *more, **named: getattr(self.locator(selector).first, name)(
            *more, **named
        )


class Pointer:
    def __init__(self, page, kind):
        self._page, self._kind, self._at = page, kind, (0, 0)

    def act(self, *actions):
        source = {"type": "pointer", "id": self._kind, "parameters": {"pointerType": self._kind}}
        self._page.send("input.performActions", actions=[{**source, "actions": list(actions)}])

    def move(self, x, y, steps=1):
        (x0, y0), self._at = self._at, (x, y)
        shares = (step / steps for step in range(1, steps + 1))
        places = ({"x": x0 + (x - x0) * share, "y": y0 + (y - y0) * share} for share in shares)
        self.act(*({"type": "pointerMove", **place} for place in places))

    def down(self):
        self.act(_DOWN)

    def up(self):
        self.act(_UP)

    def drag(self, points):
        first, *rest = ({"type": "pointerMove", "x": x, "y": y} for x, y in points)
        self.act(first, _DOWN, *rest, _UP)

    def click(self, x, y, click_count=1):
        self._at = (x, y)
        self.act({"type": "pointerMove", "x": x, "y": y}, *[_DOWN, _UP] * click_count)


class Locator:
    def __init__(self, page, elements):
        self._page, self._elements = page, elements  # JavaScript that gives an array

    def _then(self, script):
        return Locator(self._page, f"{self._elements}.{script}")

    def locator(self, selector):
        return self._then(f"flatMap((e) => [...e.querySelectorAll({json.dumps(selector)})])")

    def _named(self, selector, name):
        named = f"{_NAME}.toLowerCase().includes({json.dumps(name.lower())})"
        return self.locator(selector)._then(f"filter((e) => e.checkVisibility() && {named})")

    def get_by_role(self, role, name=""):
        return self._named(f"{role}, [role={role}]", name)

    def get_by_label(self, name):
        return self._named("input, select, textarea, [aria-label]", name)

    def nth(self, at):
        return self._then(f"slice({at}).slice(0, 1)")

    first, last = property(lambda self: self.nth(0)), property(lambda self: self.nth(-1))

    def count(self):
        return self._page.evaluate(f"{self._elements}.length")

    def evaluate(self, function):
        script = f"Promise.all({self._elements}.map({function}))"
        [value] = _until(lambda: self._page.evaluate(script), self._elements)
        return value

    def all_inner_texts(self):
        return self._page.evaluate(f"{self._elements}.map((e) => e.innerText)")

    def inner_text(self):
        return self.evaluate("(e) => e.innerText")

    def text_content(self):
        return self.evaluate("(e) => e.textContent")

    def input_value(self):
        return self.evaluate("(e) => e.value")

    def get_attribute(self, name):
        return self.evaluate(f"(e) => e.getAttribute('{name}')")

    def is_visible(self):
        return self._page.evaluate(f"{self._elements}.some((e) => e.checkVisibility())")

    def is_hidden(self):
        return not self.is_visible()

    def is_enabled(self):
        return not self.evaluate("(e) => e.disabled")

    def bounding_box(self):
        return self.evaluate("(e) => e.getBoundingClientRect()")

    def scroll_into_view_if_needed(self):
        return self.evaluate(
            """(e) => {
              e.scrollIntoView({ block: "nearest", inline: "nearest" });
              const { x, y, width, height } = e.getBoundingClientRect();
              return [x + width / 2, y + height / 2];
            }"""
        )

    def hover(self):
        self._page.mouse.move(*self.scroll_into_view_if_needed())

    def click(self):
        self._page.mouse.click(*self.scroll_into_view_if_needed())

    def dblclick(self):
        self._page.mouse.click(*self.scroll_into_view_if_needed(), click_count=2)

    def tap(self):
        self._page.finger.click(*self.scroll_into_view_if_needed())

    def focus(self):
        self.evaluate("(e) => e.focus()")

    def press(self, chord):
        self.focus()
        self._page.keyboard.press(chord)

    def fill(self, text):
        self.evaluate("(e) => { e.focus(); e.select(); }")
        self._page.keyboard.type(text or ["Delete"])

    def set_checked(self, checked):
        if self.evaluate("(e) => e.checked") != checked:
            self.click()

    def check(self):
        self.set_checked(True)

    def uncheck(self):
        self.set_checked(False)

    def select_option(self, value=None, label=None):
        key, wanted = ("value", value) if label is None else ("label", label)
        option = f"[...e.options].find((option) => option.{key} === {json.dumps(wanted)})"
        self.evaluate(f"(e) => {{ {option}.selected = true; {_CHANGE} }}")
