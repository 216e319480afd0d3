// Strided stores: the sieve of Eratosthenes over slices of many lengths.
// The lengths vary, so the bounds are not known when compiling.

const LARGEST: usize = 1000000;
const ROUNDS: usize = 200;

fn count_primes(is_prime: &mut [bool]) -> u64 {
    let limit = is_prime.len();
    is_prime.fill(true);
    let mut count = 0;
    for number in 2..limit {
        if !is_prime[number] {
            continue;
        }
        count += 1;
        let mut multiple = number * number;
        while multiple < limit {
            is_prime[multiple] = false;
            multiple += number;
        }
    }
    count
}

fn main() {
    let mut flags = [false; LARGEST];
    let mut total: u64 = 0;
    for round in 0..ROUNDS {
        total += count_primes(&mut flags[..LARGEST - round * 1000]);
    }
    println!("{total}");
}
