// Parses signed integers of one to ten digits.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 30 };
    let mut fields = Vec::new();
    for _ in 0..50_000 {
        let number = (random.next() as i64 - (1 << 30)) >> (random.next() % 30);
        fields.push(format!("{number}"));
    }
    let mut checksum: u64 = 0;
    for _ in 0u64..300 {
        for field in &fields {
            checksum = mix(checksum, field.parse::<i64>().unwrap() as u64);
        }
    }
    println!("{checksum}");
}
