// `sort_by` on random integers, greatest first. Every other round has few distinct values.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 23 };
    let mut checksum: u64 = 0;
    for round in 0u64..70 {
        let limit: u64 = if round % 2 == 0 { 1 << 31 } else { 1000 };
        let mut numbers: Vec<u64> = (0..200_000).map(|_| random.next() % limit).collect();
        numbers.sort_by(|a, b| b.cmp(a));
        for &number in &numbers {
            checksum = mix(checksum, number);
        }
    }
    println!("{checksum}");
}
