// Scalar floats: the escape times of a grid of points around the Mandelbrot set.
// The inner loop is one chain of dependent multiplications and additions.

const SIDE: u32 = 1400;
const LIMIT: u32 = 250;

fn escape_time(real: f64, imaginary: f64) -> u32 {
    let mut x = 0.0;
    let mut y = 0.0;
    for step in 0..LIMIT {
        if x * x + y * y > 4.0 {
            return step;
        }
        let next = x * x - y * y + real;
        y = 2.0 * x * y + imaginary;
        x = next;
    }
    LIMIT
}

fn main() {
    let scale = 2.5 / SIDE as f64;
    let mut total: u64 = 0;
    for row in 0..SIDE {
        for column in 0..SIDE {
            total += escape_time(column as f64 * scale - 2.0, row as f64 * scale - 1.25) as u64;
        }
    }
    println!("{total}");
}
