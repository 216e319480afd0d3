// Iterator chains: `map` and `filter`, into `collect`, `fold` and `sum`.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 34 };
    let numbers: Vec<u64> = (0..10_000).map(|_| random.next() % 1000).collect();
    let mut checksum: u64 = 0;
    for round in 0u64..5000 {
        let shifted: Vec<u64> = numbers.iter().map(|number| number + round).collect();
        let kept: Vec<u64> = shifted.iter().copied().filter(|number| number % 3 != 0).collect();
        checksum = kept.iter().map(|number| number / 2).fold(checksum, mix);
        let squares = kept.iter().map(|number| number * number);
        checksum = mix(checksum, squares.filter(|square| square % 8 == 1).sum());
    }
    println!("{checksum}");
}
