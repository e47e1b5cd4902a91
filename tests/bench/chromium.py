# SPDX-License-Identifier: LGPL-2.1-or-later
"""Headless Chromium, which talks to nothing but loopback."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = ("--headless --disable-quic --no-first-run --disable-background-networking --disable-component-update "
         "--disable-sync --use-angle=swiftshader --enable-unsafe-swiftshader --window-size=960,860 "
         "--disable-dev-shm-usage --disable-features=WebRtcHideLocalIpsWithMdns --allow-loopback-in-peer-connection "
         "--js-flags=--expose-gc")


def is_there() -> bool:
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def start() -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    return webdriver.Chrome(service=Service(shutil.which("chromedriver") or ""), options=options)
