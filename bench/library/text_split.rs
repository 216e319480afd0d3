// Cuts text into lines, fields and words.

mod support;
use support::{mix, random_text, Random};

fn main() {
    let mut random = Random { state: 28 };
    let table = random_text(&mut random, 20_000, ',');
    let prose = random_text(&mut random, 20_000, ' ');
    let mut checksum: u64 = 0;
    for _ in 0u64..50 {
        for line in table.lines() {
            for field in line.split(',') {
                checksum = mix(checksum, field.trim().len() as u64);
            }
        }
        for word in prose.split_whitespace() {
            checksum = mix(checksum, word.len() as u64);
        }
    }
    println!("{checksum}");
}
