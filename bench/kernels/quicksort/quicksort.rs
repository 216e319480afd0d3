// Sorting: quicksort on random numbers, recursing on parts of a slice.
// All three languages use this same algorithm, and not their libraries' sorts.

#[path = "../support.rs"]
mod support;
use support::Random;

const COUNT: usize = 500000;
const ROUNDS: u32 = 12;

fn partition(items: &mut [u32]) -> usize {
    let last = items.len() - 1;
    let pivot = items[last];
    let mut boundary = 0;
    for at in 0..last {
        if items[at] < pivot {
            items.swap(at, boundary);
            boundary += 1;
        }
    }
    items.swap(boundary, last);
    boundary
}

fn sort(items: &mut [u32]) {
    if items.len() < 2 {
        return;
    }
    let middle = partition(items);
    sort(&mut items[..middle]);
    sort(&mut items[middle + 1..]);
}

fn main() {
    let mut random = Random { state: 3 };
    let mut items = [0u32; COUNT];
    let mut checksum: u64 = 0;
    for _ in 0..ROUNDS {
        items.fill_with(|| random.next() as u32);
        sort(&mut items);
        for &item in &items {
            checksum = checksum.wrapping_mul(31).wrapping_add(item as u64);
        }
    }
    println!("{checksum}");
}
