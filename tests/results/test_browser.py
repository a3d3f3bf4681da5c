"""The report in a real browser. It is skipped where Chromium and its driver are not installed."""

import base64
import csv
import io
import os
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

from ..proteins import hinge_results

webdriver = pytest.importorskip("selenium.webdriver")
wheel = pytest.importorskip("selenium.webdriver.common.actions.wheel_input")
_CAMERA = "return document.getElementById('viewer')._fullLayout.scene._scene.getCamera().eye"


@pytest.fixture
def browser(tmp_path):
    program, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("install chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = ["headless", "disable-background-networking", "disable-component-update", "disable-sync", "disable-quic"]
    flags += [
        "no-first-run",
        "enable-unsafe-swiftshader",
        "disable-smooth-scrolling",
        f"user-data-dir={tmp_path}/profile",
    ]
    for flag in flags + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def resize(browser, width, height):
    size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


def test_the_report_reads_on_a_desk_and_a_phone_and_its_view_waits_for_a_click(browser, tmp_path):
    results, run = hinge_results(), browser.execute_script
    results.to_html(tmp_path / "report.html")
    for width, height in ((375, 700), (1280, 720)):
        resize(browser, width, height)
        browser.get((tmp_path / "report.html").as_uri())
        assert run("return document.documentElement.scrollWidth") <= width
        assert run("return document.querySelector('h3 + div img').getBoundingClientRect().bottom") < height
        assert run("return [...document.images].every(image => image.naturalWidth > 0)")

    links = run("return [...document.querySelector('figure').querySelectorAll('a')].map(link => link.href)")
    picture, data = (base64.b64decode(link.partition(",")[2]) for link in links)
    assert ElementTree.fromstring(picture).tag.endswith("svg")
    _, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    np.testing.assert_allclose([float(row[-1]) for row in rows], results.findings[0].values, atol=1e-3)

    view = browser.find_element("id", "viewer")

    def turn_wheel():
        run("arguments[0].scrollIntoView({block: 'center'})", view)
        before, origin = run("return scrollY"), wheel.ScrollOrigin.from_element(view)
        webdriver.ActionChains(browser).scroll_from_origin(origin, 0, -120).pause(0.7).perform()
        return run("return scrollY") != before

    start = run(_CAMERA)
    assert turn_wheel()
    assert run(_CAMERA) == pytest.approx(start)
    browser.find_element("id", "cover").click()
    assert not turn_wheel()
    assert run(_CAMERA) != pytest.approx(start)
    browser.find_element("id", "reset").click()
    webdriver.ActionChains(browser).pause(0.5).perform()
    assert run(_CAMERA) == pytest.approx(start, abs=0.01)
