// Parses floats: prices, numbers with all their digits, and numbers with exponents.

mod support;
use support::{mix, Random};

fn main() {
    let mut random = Random { state: 31 };
    let mut fields = Vec::new();
    for _ in 0..20_000 {
        let number = random.next() as f64 / 65537.0;
        let exponent = (random.next() % 80) as i64 - 40;
        fields.push(format!("{number:.2}"));
        fields.push(format!("{number}"));
        fields.push(format!("{number:.4}e{exponent}"));
    }
    let mut checksum: u64 = 0;
    for _ in 0u64..200 {
        for field in &fields {
            checksum = mix(checksum, field.parse::<f64>().unwrap().to_bits());
        }
    }
    println!("{checksum}");
}
