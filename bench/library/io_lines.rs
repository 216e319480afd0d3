// Buffered input and output: reads a file of orders line by line, and writes each one's cost.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).unwrap();
    let mut input = BufReader::with_capacity(65536, File::open(path)?);
    let mut out = BufWriter::with_capacity(65536, io::stdout().lock());
    let (mut line, mut number) = (String::new(), 0u64);
    while input.read_line(&mut line)? > 0 {
        let (item, rest) = line.trim_end_matches('\n').split_once(',').unwrap();
        let (count, price) = rest.split_once(',').unwrap();
        let cost = count.parse::<u64>()? * price.parse::<u64>()?;
        number += 1;
        writeln!(out, "{number}: {item} costs {cost}")?;
        line.clear();
    }
    Ok(out.flush()?)
}
