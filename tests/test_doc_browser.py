"""The site of `cursive doc` in Chromium, from files. With $CURSIVE_SCREENSHOTS set to a folder,
this leaves pictures of it there."""

import os
from pathlib import Path

from browser_support import Browser
from doc_support import MARKUP, SiteTest

WHITE, DARK = "rgb(255, 255, 255)", "rgb(22, 24, 29)"


class InChromium(SiteTest):
    """One browser serves for all these checks, as it is slow to start."""

    def test_the_site(self):
        self.write_site()
        self.browser = Browser()
        self.addCleanup(self.browser.close)
        for name in dir(self):
            if name.startswith("check_"):
                with self.subTest(name):
                    self.browser.set_screen(1200, 900)
                    getattr(self, name)()
        self.assertEqual(self.browser.complaints, [])
        inside = (self.site.as_uri(), "data:")
        self.assertEqual([url for url in self.browser.requests if not url.startswith(inside)], [])

    def open(self, path):
        self.browser.open(f"{self.site.as_uri()}/{path}")

    def look(self, name):
        if folder := os.environ.get("CURSIVE_SCREENSHOTS"):
            Path(folder, f"{name}.png").write_bytes(self.browser.screenshot())

    def place(self):
        return self.browser.value("location.href").removeprefix(f"{self.site.as_uri()}/")

    def is_visible(self, selector):
        return self.browser.value(f"document.querySelector('{selector}').checkVisibility()")

    def background(self, selector="body"):
        return self.browser.value(
            f"getComputedStyle(document.querySelector('{selector}')).backgroundColor"
        )

    def search(self, query):
        self.browser.press("Escape")
        self.browser.press("/")
        self.browser.call("Input.insertText", text=query)
        self.browser.wait_until("!document.getElementById('found').hidden")
        return self.browser.value(
            "[...document.querySelectorAll('#results .path')].map(path => path.textContent)"
        )

    def check_ranking(self):
        self.open("index.html")
        for query, first in {
            "circle": "geo::Circle",
            "Vec": "std::prelude::Vec",
            "vec::push": "std::prelude::Vec::push",
            "map insert": "std::prelude::Map::insert",
            "json::parse": "std::json::parse",
            "read line": "std::prelude::Console::read_line",
            "Circle::doubled": "geo::Shape::doubled",
            "POINT": "geo::POINT",
            "area": "geo::Shape::area",
            "first_w": "geo::text::first_word",
            "cirlce": "geo::Circle",
            "GRÖ": "geo::größe",
            "round shape": "geo::Circle",
            "Stroke::": "geo::Stroke::Solid",
        }.items():
            self.assertEqual(self.search(query)[:1], [first], query)
        self.assertRegex(self.search("first")[0], "::first$")
        self.assertEqual(self.search("hidden_field"), [])

    def check_the_keyboard(self):
        self.open("geo/text/record.Roster.html")
        self.assertEqual(self.search("circ")[:2], ["geo::Circle", "geo::Circles"])
        self.assertFalse(self.is_visible("main"))
        self.look("search")
        self.browser.press("Escape")
        self.assertTrue(self.is_visible("main"))
        self.search("Roster::leader")
        self.browser.press("Enter")
        self.browser.wait_until("location.hash === '#method.leader'")
        self.assertTrue(self.is_visible("main"))
        self.search("circ")
        for key in "ArrowDown", "ArrowDown", "ArrowUp":
            self.browser.press(key)
        self.browser.leave_by(self.browser.press, "Enter")
        self.assertEqual(self.place(), "geo/type.Circles.html")

    def check_links_and_sources(self):
        self.open("index.html")
        self.look("home")
        self.browser.leave_by(self.browser.click, ".prose a")
        self.assertEqual(self.place(), "geo/record.Circle.html")
        self.look("light")
        self.browser.leave_by(self.browser.click, ".member .to-source")
        self.assertIn("public radius", self.browser.value(
            "document.querySelector(':target').textContent"))
        self.assertNotEqual(self.background(":target"), self.background("#L1"))
        self.look("source")

    def check_themes(self):
        self.open("geo/class.Shape.html")
        self.assertEqual(self.background(), WHITE)
        self.browser.click("#theme")
        self.assertEqual(self.background(), DARK)
        self.open("std/prelude/record.Map.html")
        self.assertEqual(self.background(), DARK)
        self.look("dark")
        self.browser.click("#theme")
        self.assertEqual(self.background(), WHITE)
        self.browser.set_screen(1200, 900, "dark")
        self.browser.wait_until("document.documentElement.dataset.theme === 'dark'")
        self.assertEqual(self.background(), DARK)

    def check_a_narrow_screen(self):
        self.browser.set_screen(360, 740)
        for path in "index.html", "geo/source.lib.html", "geo/record.Circle.html":
            self.open(path)
            self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), 360)
        self.look("narrow")
        self.assertFalse(self.is_visible("#sidebar"))
        self.browser.click("#menu")
        self.look("narrow-menu")
        self.browser.click("#sidebar [href='#methods']")
        self.assertFalse(self.is_visible("#sidebar"))
        self.assertEqual(self.place(), "geo/record.Circle.html#methods")

    def check_text_stays_text(self):
        self.open("geo/procedure.marked_up.html?search=<img src=x>")
        self.assertIn(MARKUP, self.browser.value("document.querySelector('main').textContent"))
        self.assertEqual(self.search("summed_up"), ["geo::summed_up"])
        self.assertIn(MARKUP, self.browser.value("document.getElementById('results').textContent"))
        self.assertEqual(self.browser.value("[window.injected, document.images.length]"), [None, 0])
