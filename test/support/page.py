"""The console's page in a real browser, used as a person uses it."""

import pytest
from support.browser import wait_for

TABLET = {"width": 1024, "height": 768, "deviceScaleFactor": 1, "mobile": False}
_FIND = """
const scope = document.querySelector("#sheet:not([hidden])") ?? document;
const isMeant = (own) => own.checkVisibility() && !own.disabled && own.textContent.includes(arguments[0]);
return [...scope.querySelectorAll("button, a, summary, label")].find(isMeant);
"""


class Page:
    """One tab."""

    def __init__(self, browser, url):
        browser.switch_to.new_window("window")
        self.browser, self._handle = browser, browser.current_window_handle
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", TABLET)
        browser.get(url)

    def _own(self):
        if self.browser.current_window_handle != self._handle:
            self.browser.switch_to.window(self._handle)
        return self.browser

    def close(self):
        self._own().close()
        self.browser.switch_to.window(self.browser.window_handles[0])

    def script(self, text, *arguments):
        return self._own().execute_script(text, *arguments)

    def text(self, selector="body"):
        return self.script("return document.querySelector(arguments[0]).innerText", selector)

    def wait(self, condition):
        from selenium.common.exceptions import TimeoutException

        try:
            return wait_for(self.browser, condition)
        except TimeoutException:
            pytest.fail(f"the page stayed as it was:\n{self.text()}")

    def see(self, text, selector="body"):
        self.wait(lambda: text in self.text(selector))

    def _use(self, find, act):
        """The element may be built anew at any moment."""
        from selenium.common.exceptions import StaleElementReferenceException

        def is_used():
            try:
                return (found := find()) and not act(found)
            except StaleElementReferenceException:
                return False

        self.wait(is_used)

    def press(self, text):
        """As a finger does, so the button must be in view and uncovered."""
        self._use(lambda: self.script(_FIND, text), lambda found: found.click())

    def focus(self, text):
        self._use(lambda: self.script(_FIND, text), lambda found: self.script("arguments[0].focus()", found))

    def type(self, keys):
        """Into whatever has the focus, as a keyboard or a hand-held scanner does."""
        from selenium.webdriver import ActionChains

        ActionChains(self._own()).send_keys(keys).perform()

    def choose(self, selector, *paths):
        self._use(
            lambda: self.script("return document.querySelector(arguments[0])", f"{selector} input[type=file]"),
            lambda found: found.send_keys("\n".join(map(str, paths))),
        )

    def drop(self, selector, name, text):
        drop = """const [selector, name, text] = arguments, dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.querySelector(selector).dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));"""
        self.script(drop, selector, name, text)

    def sign_in(self, name, token):
        self.see("Sign in")
        self.type(f"{name}\t{token}\n")
        self.wait(lambda: name in self.text("#operator"))
        return self

    def marks(self):
        """How many positions are drawn with each symbol."""
        count = """const counts = {};
        for (const own of document.querySelectorAll("#deck use[href]")) {
          const symbol = own.href.baseVal;
          if (own.checkVisibility({visibilityProperty: true})) counts[symbol] = 1 + (counts[symbol] ?? 0);
        }
        return counts;"""
        return self.script(count)
