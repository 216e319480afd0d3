// Searches lines and whole text for a word, and replaces it.

mod support;
use support::{mix, random_text, random_word, Random};

fn main() {
    let mut random = Random { state: 33 };
    let text = random_text(&mut random, 20_000, ' ');
    let lines: Vec<&str> = text.lines().collect();
    let mut checksum: u64 = 0;
    for _ in 0u64..120 {
        let word = random_word(&mut random);
        let matching = lines.iter().filter(|line| line.contains(&word)).count();
        checksum = mix(checksum, matching as u64);
        checksum = mix(checksum, text.find(&word).unwrap_or(0) as u64);
        checksum = mix(checksum, text.replace(&word, "[hidden]").len() as u64);
    }
    println!("{checksum}");
}
