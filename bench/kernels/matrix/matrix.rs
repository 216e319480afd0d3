// Vector floats: products of square matrices held in nested arrays.
// It is fast only if the bounds checks go and the inner loop is vectorised.

#[path = "../support.rs"]
mod support;
use support::Random;

const SIDE: usize = 200;
const ROUNDS: u32 = 200;

type Matrix = [[f64; SIDE]; SIDE];

fn fill(matrix: &mut Matrix, random: &mut Random) {
    for cell in matrix.as_flattened_mut() {
        *cell = (random.next() % 1000) as f64 / 8.0;
    }
}

fn add_product(total: &mut Matrix, left: &Matrix, right: &Matrix) {
    for row in 0..SIDE {
        for inner in 0..SIDE {
            let factor = left[row][inner];
            for column in 0..SIDE {
                total[row][column] += factor * right[inner][column];
            }
        }
    }
}

fn main() {
    let mut random = Random { state: 1 };
    let mut left = [[0.0; SIDE]; SIDE];
    let mut right = [[0.0; SIDE]; SIDE];
    let mut total = [[0.0; SIDE]; SIDE];
    for _ in 0..ROUNDS {
        fill(&mut left, &mut random);
        fill(&mut right, &mut random);
        add_product(&mut total, &left, &right);
    }
    let mut checksum: u64 = 0;
    for &cell in total.as_flattened() {
        checksum = checksum.wrapping_mul(31).wrapping_add(cell as u64);
    }
    println!("{checksum}");
}
