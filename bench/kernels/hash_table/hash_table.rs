// Hashing: counts random keys in an open-addressed table with linear probing.
// The table ends about three fifths full, and a key of 0 marks an empty slot.

#[path = "../support.rs"]
mod support;
use support::Random;

const SLOTS: usize = 65536;
const KEYS: u64 = 40000;
const DRAWS: u32 = 40000000;

#[derive(Clone, Copy)]
struct Slot {
    key: u64,
    count: u64,
}

fn hash(key: u64) -> u64 {
    let mixed = (key ^ key >> 30).wrapping_mul(0xBF58476D1CE4E5B9);
    let spread = (mixed ^ mixed >> 27).wrapping_mul(0x94D049BB133111EB);
    spread ^ spread >> 31
}

// Gives how many times the key has now been seen.
fn tally(slots: &mut [Slot; SLOTS], key: u64) -> u64 {
    let mut at = hash(key) as usize % SLOTS;
    while slots[at].key != key && slots[at].key != 0 {
        at = (at + 1) % SLOTS;
    }
    slots[at].key = key;
    slots[at].count += 1;
    slots[at].count
}

fn main() {
    let mut random = Random { state: 4 };
    let mut slots = [Slot { key: 0, count: 0 }; SLOTS];
    let mut total: u64 = 0;
    for _ in 0..DRAWS {
        total += tally(&mut slots, random.next() % KEYS + 1);
    }
    println!("{total}");
}
