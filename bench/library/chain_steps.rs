// Iterator chains: `step_by` over slices and ranges, with `rev`, `take` and `windows`.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 36 };
    let numbers: Vec<u64> = (0..10_000).map(|_| random.next() % 1000).collect();
    let mut checksum: u64 = 0;
    for round in 0u64..25000 {
        let step = (2 + round % 3) as usize;
        checksum = mix(checksum, numbers.iter().step_by(step).sum());
        for at in (1..numbers.len()).step_by(step) {
            checksum ^= numbers[at];
        }
        let last: Vec<u64> = numbers.iter().rev().step_by(step).take(2000).copied().collect();
        let rises = last.windows(2).filter(|pair| pair[0] < pair[1]).count();
        checksum = mix(checksum, rises as u64);
        let spaced = (round..round + 10_000).step_by(2);
        checksum = spaced.fold(checksum, |total, number| total ^ (number >> 3));
    }
    println!("{checksum}");
}
