// The declarations that every generated Rust twin shares. `prelude.cursive` mirrors them.

static LIMIT: i32 = 9;
static TABLE: [i32; 4] = [1, 2, 3, 4];

trait Shape {
    fn size(&self) -> i32;
    fn label(&self) -> &str;
    fn grow(&mut self, by: i32);
}

struct Item { count: i32, cells: [i32; 4], name: String }

impl Item {
    fn new(count: i32) -> Item { Item { count, cells: [0; 4], name: String::from("item") } }
    fn counter(&mut self) -> &mut i32 { &mut self.count }
    fn rename(&mut self, name: &str) { self.name = String::from(name); }
    fn into_name(self) -> String { self.name }
}

impl Shape for Item {
    fn size(&self) -> i32 { self.count }
    fn label(&self) -> &str { self.name.as_str() }
    fn grow(&mut self, by: i32) { self.count += by; }
}

enum Slot { Empty, Number(i32), Full(Item) }

struct Shelf { item: Item, slot: Slot, notes: [String; 2] }

struct Handle { id: i32, path: String }

impl Drop for Handle {
    fn drop(&mut self) { self.id = 0; }
}

#[derive(Clone, Copy)]
struct Entry<'a, 'b> { key: &'a str, value: &'b i32 }

impl<'a, 'b> Entry<'a, 'b> {
    fn rekey(&mut self, key: &'a str) -> &'a str { let old = self.key; self.key = key; old }
}

impl Shape for Entry<'_, '_> {
    fn size(&self) -> i32 { *self.value }
    fn label(&self) -> &str { self.key }
    fn grow(&mut self, _by: i32) { self.key = "grown"; }
}

#[derive(Clone, Copy)]
enum Token<'a> { End, Word(&'a str), Thing(&'a Item) }

struct Reader<'a> { data: &'a [i32], at: usize }

impl<'a> Reader<'a> {
    fn next(&mut self) -> &'a i32 { self.at += 1; &self.data[self.at - 1] }
}

struct Editor<'a> { item: &'a mut Item, edits: i32 }

impl Editor<'_> {
    fn edit(&mut self) -> &mut String { self.edits += 1; &mut self.item.name }
}

struct Pipe<'a, 'b> { source: &'a Item, sink: &'b mut Item }

struct Guard<'a> { depth: &'a mut i32 }

impl Drop for Guard<'_> {
    fn drop(&mut self) { *self.depth -= 1; }
}
