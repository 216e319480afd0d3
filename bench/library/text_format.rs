// Format strings: short ones made into new strings, and padded rows added to a report.

mod support;
use support::{mix, random_word, Random};
use std::fmt::Write;

fn main() {
    let mut random = Random { state: 32 };
    let names: Vec<String> = (0..1000).map(|_| random_word(&mut random)).collect();
    let mut checksum: u64 = 0;
    for round in 0u64..600 {
        let mut report = String::new();
        for name in &names {
            let count = random.next() % 100_000;
            let key = format!("{name}-{round}:{count}");
            let label = format!("item {count} of {name}");
            checksum = mix(checksum, (key.len() + label.len()) as u64);
            writeln!(report, "{name:<20} {count:>8} {count:06x} {:.2}", count as f64 / 7.0)
                .unwrap();
        }
        checksum = mix(checksum, report.as_bytes().iter().map(|byte| *byte as u64).sum());
    }
    println!("{checksum}");
}
