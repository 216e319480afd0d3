// Trees of `Box`: fills a binary search tree, walks it in order and drops it.

mod support;
use support::{mix, Random};

struct Node {
    key: u64,
    left: Option<Box<Node>>,
    right: Option<Box<Node>>,
}

fn insert(link: &mut Option<Box<Node>>, key: u64) {
    match link {
        Some(node) => {
            if key < node.key {
                insert(&mut node.left, key)
            } else {
                insert(&mut node.right, key)
            }
        }
        None => *link = Some(Box::new(Node { key, left: None, right: None })),
    }
}

fn walk(link: &Option<Box<Node>>, checksum: u64) -> u64 {
    match link {
        Some(node) => walk(&node.right, mix(walk(&node.left, checksum), node.key)),
        None => checksum,
    }
}

fn main() {
    let mut random = Random { state: 27 };
    let mut checksum: u64 = 0;
    for _ in 0u64..50 {
        let mut root = None;
        for _ in 0..30_000 {
            insert(&mut root, random.next());
        }
        checksum = walk(&root, checksum);
    }
    println!("{checksum}");
}
