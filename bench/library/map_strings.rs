// A map with owned strings as keys: counts words, and copies each only when it is first seen.

mod support;
use support::{random_text, Random};
use std::collections::HashMap;

fn main() {
    let mut random = Random { state: 22 };
    let text = random_text(&mut random, 30_000, ' ');
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut checksum: u64 = 0;
    for _ in 0u64..20 {
        let mut counts: HashMap<String, u64> = HashMap::new();
        for &word in &words {
            match counts.get_mut(word) {
                Some(count) => *count += 1,
                None => {
                    counts.insert(word.to_string(), 1);
                }
            }
        }
        for (word, count) in &counts {
            checksum += word.len() as u64 * count * count;
        }
    }
    println!("{checksum}");
}
