// What the library kernels share: random numbers, checksums and made-up text.
#![allow(dead_code)]

#[path = "../kernels/support.rs"]
mod random;
pub use random::Random;

pub fn mix(checksum: u64, value: u64) -> u64 {
    checksum.wrapping_mul(31).wrapping_add(value)
}

const SYLLABLES: [&str; 16] = [
    "a", "re", "in", "the", "con", "ing", "er", "st",
    "o", "ment", "pro", "al", "de", "ly", "un", "é",
];

// One to five syllables.
pub fn random_word(random: &mut Random) -> String {
    let mut word = String::new();
    for _ in 0..1 + random.next() % 5 {
        word.push_str(SYLLABLES[(random.next() % 16) as usize]);
    }
    word
}

// Lines of one to twelve words, with `separator` between the words.
pub fn random_text(random: &mut Random, lines: usize, separator: char) -> String {
    let mut text = String::new();
    for _ in 0..lines {
        for at in 0..1 + random.next() % 12 {
            if at > 0 {
                text.push(separator);
            }
            text.push_str(&random_word(random));
        }
        text.push('\n');
    }
    text
}
