"""A library with one of each kind of item, and a reader of the pages that describe it."""

from html.parser import HTMLParser

from packages_support import PackageTest, manifest

MARKUP = '<script>window.injected = 1</script><img src=x onerror="window.injected = 1">'
ODD_FILE = "<b onclick='x'>&\"#?%.cursive"

LIBRARY = f"""//! Shapes. Start with [`Circle`], or [read about text](text::first_word).

public using text::first_word as head

/// What has an area, as [`Circle::area`] gives it.
public class Shape {{
    /// In square [`units::Metre`]s.
    procedure area(~) -> f64

    /// Twice [`area`].
    procedure doubled(~) -> f64 {{ self~>area() * 2.0 }}
}}

/// A **round** shape.
///
/// # Example
///
/// ```
/// let circle = Circle {{ radius: units::Metre {{ count: 1.0 }} }}
/// assert(circle~>area() > 3.0) // Nearly pi.
/// ```
///
/// | Radius | Area |
/// |---|--:|
/// | 1 | 3.14 |
[[derive(Clone)]]
public record Circle <: Shape {{
    /// From the centre.
    public radius: units::Metre
    private hidden_field: i32 = 0

    procedure area(~) -> f64 {{ self.radius.count * self.radius.count * 3.14 }}
    procedure hidden_method(~) {{}}
}}

extend Circle {{
    /// How many a page has.
    public let PER_PAGE: u32 = 12

    /// The largest, if there is one.
    [[deprecated("sort them <instead>")]]
    public procedure largest(_circles: Vec<Vec<Circle>>) -> Option<Ptr<Circle>@Valid> {{ None }}
}}

extend i32 <: Shape {{
    procedure area(~) -> f64 {{ 0.0 }}
}}

record HiddenRecord <: Shape {{
    procedure area(~) -> f64 {{ 0.0 }}
}}

/// How a line is drawn.
public enum Stroke {{
    /// Not at all.
    Absent
    Dashed(u32, u32)
    Solid {{
        /// In points.
        width: f32
        glossy: bool
    }}
}}

/// A pen is [`Pen@Up`] or down.
public modal Pen {{
    /// It leaves no mark.
    @Up {{
        /// Starts a line.
        public transition lower() -> @Down {{ Pen@Down {{}} }}
    }}
    @Down {{}}
}}

public type Circles = Vec<Circle>
public opaque type Ticket <: Bitcopy = u64
public let (LEFT, RIGHT): (i32, i32) = (1, 2)

/// The first spelling.
public record Point {{ public x: i32, public X: i32 }}
/// The second spelling.
public record POINT {{}}
/// With an accent.
public procedure größe() {{}}
/// With another.
public procedure grüße() {{}}

/// {MARKUP}
///
/// Inline {MARKUP} "\\ \u2028 &lt;i&gt; [one](javascript:alert(1)) <javascript:alert(2)>
/// [two](JaVa&#115;cript:alert(3)) ![three](https://example.org/a.png) [`<i>`]
/// [four](https://example.org/"onmouseover="alert(4) "a\\"b")
///
/// ```"><script>
/// </pre>{MARKUP}
/// ```
public procedure marked_up(_text: string@View) -> bool {{ _text == "</pre><script>" }}

/// Says </script><!-- "so" \\ and {MARKUP}
public procedure summed_up() {{}}
"""

TEXT = """
/// Up to the first space.
public procedure first_word(text: string@View, separator: string@View) -> string@View {
    text~>slice(0, text~>find(separator)~>unwrap_or(0))
}

var calls: u32 = 0

public record Roster {
    public items: Vec<string@View>
    public title: string@Managed

    public procedure add(~!, name: string@View) { self.items~>push(name) }
    public procedure title_view(~) -> string@View { self.title~>as_view() }
    public procedure leader(~) -> string@View { self.items[0] }
    public procedure count(~) -> u32 { calls }
}

public record Pipe { public from: Ptr<Vec<i32>>@Valid, public to: Ptr<Vec<i32>>@Valid }
public procedure pour(pipe: unique Pipe) { loop item in *pipe.from { pipe.to~>push(item) } }
public procedure note_call() { calls += 1 }
public procedure either<T>(move a: T, move _b: T) -> T { a }

[[borrows(a, _b)]]
public procedure stated(a: string@View, _b: string@View) -> string@View { a }
"""

UNITS = """//! Units of length.
/// The unit.
[[derive(Clone)]]
public record Metre { public count: f64 }
public procedure unused(text: string@View) -> string@View { text }
"""


class SiteTest(PackageTest):
    def write_site(self, *options):
        self.library("units", UNITS)
        self.write("Cursive.toml", manifest("geo", f'units = {{ path = "{self.scratch}/units" }}'))
        self.write("src/lib.cursive", LIBRARY)
        self.write("src/text/words.cursive", TEXT)
        self.write(f"src/text/{ODD_FILE}", "// Nothing but a name.\n")
        self.site = self.folder / "build/doc"
        return self.succeed("doc", *options)

    def page(self, path):
        return Page((self.site / path).read_text("utf-8"))


class Page(HTMLParser):
    """`texts` has the text within each element that has an id, and `main`."""

    EMPTY = {"meta", "link", "input", "wbr", "br", "hr"}

    def __init__(self, html):
        super().__init__()
        self.open, self.texts, self.links, self.elements = [], {}, [], []
        self.feed(html)
        assert not self.open, self.open

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.elements.append((tag, attributes))
        name = attributes.get("id", "main" if tag == "main" else None)
        if name:
            assert name not in self.texts, name
            self.texts[name] = ""
        if tag == "a":
            self.links.append(["", attributes["href"]])
        if tag not in self.EMPTY:
            self.open.append((tag, name))

    def handle_endtag(self, tag):
        assert tag in self.EMPTY or self.open.pop()[0] == tag

    def handle_data(self, data):
        for tag, name in self.open:
            if name:
                self.texts[name] += data
            if tag == "a":
                self.links[-1][0] += data

    def targets(self, text):
        return {target for shown, target in self.links if shown == text}
