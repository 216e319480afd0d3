// The twin of examples/wordcount: counts the lines, words and bytes of each file in a folder.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};

#[derive(Default)]
struct Counts {
    lines: usize,
    words: usize,
    size: usize,
}

impl Counts {
    fn of(mut input: impl BufRead) -> io::Result<Counts> {
        let mut counts = Counts::default();
        let mut in_word = false;
        loop {
            let data = input.fill_buf()?;
            if data.is_empty() {
                return Ok(counts);
            }
            for &byte in data {
                let is_blank = matches!(byte, b' ' | b'\t'..=b'\r');
                if byte == b'\n' {
                    counts.lines += 1;
                }
                if !is_blank && !in_word {
                    counts.words += 1;
                }
                in_word = !is_blank;
            }
            let length = data.len();
            counts.size += length;
            input.consume(length);
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:9} {:9} {:9}", self.lines, self.words, self.size)
    }
}

fn main() -> io::Result<()> {
    let folder = std::env::args().nth(1).expect("a folder");
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(|entry| entry.file_name());
    let mut out = BufWriter::new(io::stdout().lock());
    let mut total = Counts::default();
    writeln!(out, "    lines     words     bytes name")?;
    for entry in entries {
        if !entry.file_type()?.is_file() {
            continue;
        }
        let counts = Counts::of(BufReader::with_capacity(65536, File::open(entry.path())?))?;
        writeln!(out, "{counts} {}", entry.file_name().display())?;
        total.lines += counts.lines;
        total.words += counts.words;
        total.size += counts.size;
    }
    writeln!(out, "{total} total")?;
    out.flush()
}
