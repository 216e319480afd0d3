// Goes through text by its characters: classifies them, and builds a string of them backwards.

mod support;
use support::{mix, random_text, Random};

fn main() {
    let mut random = Random { state: 29 };
    let text = random_text(&mut random, 20_000, ' ');
    let mut checksum: u64 = 0;
    for round in 0u64..40 {
        let letters = text.chars().filter(|character| character.is_ascii_alphabetic()).count();
        checksum = mix(checksum, letters as u64);
        for (at, character) in text.char_indices() {
            checksum = mix(checksum, at as u64 ^ character as u64);
        }
        let mut reversed = String::new();
        for character in text.chars().rev() {
            reversed.push(character.to_ascii_uppercase());
        }
        checksum = mix(checksum, reversed.as_bytes()[round as usize] as u64);
    }
    println!("{checksum}");
}
