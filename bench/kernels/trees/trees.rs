// Regions: builds a binary tree from its leaves up, walks it, and frees it all at once.
// C and Rust have no regions, so they use a growing bump arena that keeps its chunks for reuse.

#[path = "../support.rs"]
mod support;
use support::Random;

use std::mem::MaybeUninit;

const LEAVES: usize = 4096;
const ROUNDS: u32 = 12000;
const CHUNK_NODES: usize = 1024;

struct Node<'a> {
    value: u64,
    left: Option<&'a Node<'a>>,
    right: Option<&'a Node<'a>>,
}

type Chunk = Box<[MaybeUninit<Node<'static>>]>;

struct Arena<'a> {
    chunks: &'a mut Vec<Chunk>,
    taken: usize,
    next: *mut Node<'a>,
    end: *mut Node<'a>,
}

impl<'a> Arena<'a> {
    fn new(chunks: &'a mut Vec<Chunk>) -> Self {
        Arena { chunks, taken: 0, next: std::ptr::null_mut(), end: std::ptr::null_mut() }
    }

    #[cold]
    fn take_chunk(&mut self) {
        if self.taken == self.chunks.len() {
            self.chunks.push(Box::new_uninit_slice(CHUNK_NODES));
        }
        self.next = self.chunks[self.taken].as_mut_ptr().cast();
        self.end = self.next.wrapping_add(CHUNK_NODES);
        self.taken += 1;
    }

    fn allocate(&mut self, node: Node<'a>) -> &'a Node<'a> {
        if self.next == self.end {
            self.take_chunk();
        }
        let place = self.next;
        // The place is inside a chunk that stays borrowed for 'a, and is handed out only once.
        unsafe {
            self.next = place.add(1);
            place.write(node);
            &*place
        }
    }
}

fn weigh(link: Option<&Node>) -> u64 {
    link.map_or(0, |node| node.value + weigh(node.left) + 2 * weigh(node.right))
}

fn grow_and_weigh(chunks: &mut Vec<Chunk>, random: &mut Random) -> u64 {
    let mut arena = Arena::new(chunks);
    let mut level = [None; LEAVES];
    for leaf in &mut level {
        *leaf = Some(arena.allocate(Node { value: random.next(), left: None, right: None }));
    }
    let mut width = LEAVES / 2;
    while width > 0 {
        for at in 0..width {
            let parent = Node { value: 1, left: level[2 * at], right: level[2 * at + 1] };
            level[at] = Some(arena.allocate(parent));
        }
        width /= 2;
    }
    weigh(level[0])
}

fn main() {
    let mut random = Random { state: 6 };
    let mut chunks = Vec::new();
    let mut checksum: u64 = 0;
    for _ in 0..ROUNDS {
        checksum = checksum.wrapping_mul(31).wrapping_add(grow_and_weigh(&mut chunks, &mut random));
    }
    println!("{checksum}");
}
