// A map with integer keys: grows it from nothing, then searches, removes and iterates.

mod support;
use support::{mix, Random};
use std::collections::HashMap;

fn main() {
    let mut random = Random { state: 21 };
    let mut checksum: u64 = 0;
    for _ in 0u64..30 {
        let mut map: HashMap<u64, u64> = HashMap::new();
        for at in 0..100_000 {
            map.insert(random.next() % 200_000, at);
        }
        for _ in 0..200_000 {
            if let Some(value) = map.get(&(random.next() % 200_000)) {
                checksum = mix(checksum, *value);
            }
        }
        for _ in 0..50_000 {
            map.remove(&(random.next() % 200_000));
        }
        checksum = mix(checksum, map.values().sum());
    }
    println!("{checksum}");
}
