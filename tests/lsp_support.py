"""A language server for each test, and texts in which `‸` marks the cursor."""

from lsp_client import Client
from support import CURSIVE_1, ProjectTest, assembly

MAIN = "public procedure main(_ctx: Context) {}\n"
SHAPES = """\
//! Shapes in the plane.

/// Anything with an area.
public class Shape {
    /// The area, in square units.
    procedure area(~) -> f64
}

/// A circle, by its radius.
public record Circle <: Shape {
    /// Never negative.
    public radius: f64
    private serial: u32 = 0

    public procedure new(radius: f64) -> Circle { Circle { radius } }
    public procedure grow(~!, by: f64, times: u32) { self.radius += by * times as f64 }
    private procedure secret(~) -> u32 { self.serial }
    public procedure area(~) -> f64 { 3.0 * self.radius * self.radius }
}

public enum Fill { Empty, Grey(u8, u8), Striped { width: f64 } }

/// The text before the first space.
public procedure first_word(line: string@View) -> string@View {
    line~>split(" ")~>next()~>unwrap_or(line)
}
"""


class ServerTest(ProjectTest):
    """`self.main` is the URI of a project's main file, which can use the module `shapes`."""

    def setUp(self):
        super().setUp()
        self.project(CURSIVE_1 + assembly(), MAIN)
        self.write("src/shapes/shapes.cursive", SHAPES)
        self.main = self.uri("src/main.cursive")
        self.client = self.connect()

    def connect(self):
        client = Client(self.compiler, self.environment)
        self.addCleanup(client.kill)
        return client

    def finish(self):
        """Under the sanitizers, this is what finds leaks."""
        self.assertEqual(self.client.stop(), 0)

    def uri(self, name):
        return (self.folder / name).as_uri()

    def show(self, text, uri=None):
        """Make the document hold the text, by the least edit. Gives the cursor's index."""
        client, uri, plain = self.client, uri or self.main, text.replace("‸", "")
        old = client.texts.get(uri)
        if old is None:
            client.open(uri, plain)
        else:
            shortest = range(min(len(old), len(plain)))
            start = next((i for i in shortest if old[i] != plain[i]), len(shortest))
            client.edit(uri, start, len(old), plain[start:])
        return text.find("‸")

    def ask(self, method, text, uri=None, **more):
        return self.client.ask_at(method, uri or self.main, self.show(text, uri), **more)

    def codes(self, uri=None):
        return [item["code"] for item in self.client.diagnostics(uri or self.main)]


class StartedTest(ServerTest):
    def setUp(self):
        super().setUp()
        self.client.start()

    def tearDown(self):
        self.finish()


def in_main(body):
    """A program whose `main` holds the lines, after a few variables."""
    return (
        "using shapes::{Circle, Fill, first_word}\n\npublic procedure main(ctx: Context) {\n"
        '    let größe = "🦀"; var circle = Circle::new(1.0)\n'
        f"    {body}\n}}\n"
    )
