// `sort_by` on owned strings, and `sort` on views of them.

mod support;
use support::{mix, random_word, Random};

fn main() {
    let mut random = Random { state: 25 };
    let words: Vec<String> = (0..100_000).map(|_| random_word(&mut random)).collect();
    let mut checksum: u64 = 0;
    for _ in 0u64..8 {
        let mut owned = words.clone();
        owned.sort_by(|a, b| b.cmp(a));
        for word in &owned {
            checksum = mix(checksum, word.len() as u64);
        }
        let mut views: Vec<&str> = words.iter().map(|word| word.as_str()).collect();
        views.sort();
        for word in &views {
            checksum = mix(checksum, word.len() as u64);
        }
    }
    println!("{checksum}");
}
