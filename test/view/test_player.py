import pytest
from support.browser import chromium, requested_urls, wait_for
from support.files import MARKUP, written

from mblr_ros import Problem, Tool, plan
from mblr_ros.view.player import player_page

pytestmark = pytest.mark.slow

CELL_TITLES = "return [...document.querySelectorAll('#cells title')].map(title => title.textContent)"


def test_the_page_plays_the_plan_and_keeps_markup_as_text(tmp_path):
    start = [*MARKUP, None, "${data}"]
    problem = Problem(start, start[::-1], (2, 3), names=["<i>", "b", "c", "d", "e", "f"])
    result = plan(problem, Tool(2), iterations=10)
    page, log = written(tmp_path, player_page(result), "plan.html"), tmp_path / "net.json"

    def titles(labels):
        return [f"{problem.cell_name(cell)}: {label or 'empty'}" for cell, label in enumerate(labels)]

    with chromium(log) as browser:
        browser.get(page.as_uri())
        play, back, step, slider, caption = (
            browser.find_element("id", name) for name in ("play", "back", "step", "slider", "caption")
        )
        labels = list(start)
        for cell, put, take in result.operations:
            assert browser.execute_script(CELL_TITLES) == titles(labels)
            step.click()
            labels[cell] = put
            assert (take or put) in caption.text
            assert not take or take in browser.find_element("id", "heads").text
        back.click()
        assert caption.text.startswith(f"Step {len(result.operations) - 1} of")
        slider.send_keys("\ue011")  # Home
        assert browser.execute_script(CELL_TITLES) == titles(start)

        play.click()
        wait_for(browser, lambda: caption.text != "Start")
        browser.execute_script("if (playing) arguments[0].click()", play)
        across_frames = """const [done] = arguments, before = time;
            requestAnimationFrame(() => requestAnimationFrame(() => done(time - before)));"""
        assert (play.text, browser.execute_async_script(across_frames)) == ("Play", 0)
        browser.find_element("id", "speed").send_keys("20")
        play.click()
        wait_for(browser, lambda: caption.text.startswith("Done"))
        assert browser.execute_script(CELL_TITLES) == titles(problem.goal)
        assert (browser.title, browser.find_elements("css selector", "img, b, i, a")) == ("mblr plan", [])
        assert browser.get_log("browser") == []
    assert requested_urls(log) == set()
