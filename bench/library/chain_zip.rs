// Iterator chains: `zip`, with `skip` and `enumerate`.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 35 };
    let left: Vec<u64> = (0..10_000).map(|_| random.next() % 1000).collect();
    let right: Vec<u64> = (0..10_000).map(|_| random.next() % 1000).collect();
    let mut checksum: u64 = 0;
    for round in 0u64..10000 {
        let pairs = left.iter().zip(right.iter());
        let mixed: Vec<u64> = pairs.map(|(a, b)| a ^ b ^ round).collect();
        let product = mixed.iter().zip(left.iter()).map(|(a, b)| a * b);
        checksum = mix(checksum, product.sum());
        let neighbours = mixed.iter().zip(mixed.iter().skip(1));
        checksum = mix(checksum, neighbours.filter(|(a, b)| a < b).count() as u64);
        for (at, (a, b)) in mixed.iter().zip(right.iter()).enumerate() {
            checksum ^= (at as u64).wrapping_add(a & b);
        }
    }
    println!("{checksum}");
}
