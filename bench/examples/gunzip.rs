// The twin of `gunzip --stdout FILE` in examples/gunzip, with the same tables, window and fast
// loop. It takes only headers that have no optional fields.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Error, Read, Result, Write};

const FIRST_BITS: usize = 10;
const FIRST_SIZE: usize = 1024;
const SECOND_SIZE: usize = 32;
const TABLE_SIZE: usize = FIRST_SIZE + 144 * SECOND_SIZE;
const LITERAL: u32 = 0x1000;
const BASE: u32 = 0x2000;
const END_OF_BLOCK: u32 = 0x4000;
const LINK: u32 = 0x8000;
const MISSING: Entry = Entry(1);
const HISTORY: usize = 32768;
const WINDOW_FULL: usize = 8 * HISTORY;
const LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

fn require(holds: bool, damage: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::other(damage)) }
}

static CRC_ROWS: [[u32; 256]; 16] = {
    let mut rows = [[0; 256]; 16];
    let mut byte = 0;
    while byte < 256 {
        let (mut crc, mut bit) = (byte as u32, 0);
        while bit < 16 * 8 {
            crc = (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
            rows[bit / 8][byte] = crc;
            bit += 1;
        }
        byte += 1;
    }
    rows
};

fn crc32(before: u32, data: &[u8]) -> u32 {
    let mut crc = !before;
    let (chunks, rest) = data.as_chunks::<16>();
    for chunk in chunks {
        let first = u32::from_le_bytes(*chunk.first_chunk().unwrap()) ^ crc;
        crc = 0;
        for i in 4..16 {
            crc ^= CRC_ROWS[15 - i][chunk[i] as usize];
        }
        for i in 0..4 {
            crc ^= CRC_ROWS[15 - i][(first >> (8 * i)) as u8 as usize];
        }
    }
    for byte in rest {
        crc = (crc >> 8) ^ CRC_ROWS[0][(crc as u8 ^ byte) as usize];
    }
    !crc
}

#[derive(Clone, Copy)]
struct Entry(u32);

impl Entry {
    fn new(kind: u32, value: usize, extra_bits: usize) -> Entry {
        Entry((value << 16 | extra_bits << 8) as u32 | kind)
    }

    fn is(self, kind: u32) -> bool {
        self.0 & kind != 0
    }

    fn value(self) -> usize {
        (self.0 >> 16) as usize
    }

    fn code_bits(self) -> u32 {
        self.0 & 0xF
    }

    fn extra_bits(self) -> u32 {
        (self.0 >> 8) & 0xF
    }
}

fn literal_or_length(symbol: usize) -> Entry {
    match symbol {
        0..=255 => Entry::new(LITERAL, symbol, 0),
        256 => Entry::new(END_OF_BLOCK, 0, 0),
        257..=264 => Entry::new(BASE, symbol - 254, 0),
        265..=284 => {
            let extra_bits = (symbol - 261) / 4;
            Entry::new(BASE, 3 + ((4 + (symbol - 261) % 4) << extra_bits), extra_bits)
        }
        285 => Entry::new(BASE, 258, 0),
        _ => Entry(0),
    }
}

fn distance(symbol: usize) -> Entry {
    match symbol {
        0..=3 => Entry::new(BASE, symbol + 1, 0),
        4..=29 => Entry::new(BASE, 1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1),
        _ => Entry(0),
    }
}

struct Table([Entry; TABLE_SIZE]);

impl Table {
    #[inline]
    fn find(&self, bits: u64) -> Entry {
        let entry = self.0[bits as usize % FIRST_SIZE];
        if !entry.is(LINK) {
            return entry;
        }
        self.0[entry.value() + (bits >> FIRST_BITS) as usize % SECOND_SIZE]
    }

    fn build(&mut self, lengths: &[u8], meaning: impl Fn(usize) -> Entry) -> Result<()> {
        let mut next_codes = first_codes(lengths)?;
        self.0[..FIRST_SIZE].fill(MISSING);
        let mut used = FIRST_SIZE;
        for (symbol, &length) in lengths.iter().enumerate().filter(|(_, &length)| length > 0) {
            let length = length as usize;
            let code = (next_codes[length].reverse_bits() >> (32 - length)) as usize;
            next_codes[length] += 1;
            let entry = Entry(meaning(symbol).0 | length as u32);
            if length <= FIRST_BITS {
                spread(&mut self.0[..FIRST_SIZE], code, length, entry);
                continue;
            }
            if !self.0[code % FIRST_SIZE].is(LINK) {
                self.0[code % FIRST_SIZE] = Entry::new(LINK, used, 0);
                used += SECOND_SIZE;
            }
            let start = self.0[code % FIRST_SIZE].value();
            let second = &mut self.0[start..start + SECOND_SIZE];
            spread(second, code >> FIRST_BITS, length - FIRST_BITS, entry);
        }
        Ok(())
    }
}

fn spread(entries: &mut [Entry], code: usize, length: usize, entry: Entry) {
    entries[code..].iter_mut().step_by(1 << length).for_each(|place| *place = entry);
}

fn first_codes(lengths: &[u8]) -> Result<[u32; 16]> {
    let (mut counts, mut codes, mut code) = ([0u32; 16], [0; 16], 0);
    for &length in lengths {
        counts[length as usize] += 1;
    }
    for length in 1..16 {
        codes[length] = code * 2;
        code = code * 2 + counts[length];
    }
    let is_tiny = counts[1] <= 1 && (counts[0] + counts[1]) as usize == lengths.len();
    require(code == 1 << 15 || is_tiny, "invalid code lengths")?;
    Ok(codes)
}

#[derive(Clone, Copy, Default)]
struct Bits {
    word: u64,
    count: u32,
}

impl Bits {
    #[inline]
    fn take(&mut self, count: u32) -> usize {
        let value = self.word & ((1 << count) - 1);
        self.word >>= count;
        self.count = self.count.wrapping_sub(count);
        value as usize
    }
}

struct BitReader {
    source: BufReader<File>,
    bits: Bits,
}

impl BitReader {
    fn load_byte(&mut self) -> Result<()> {
        let mut byte = [0];
        self.source.read_exact(&mut byte)?;
        self.bits.word |= (byte[0] as u64) << self.bits.count;
        self.bits.count += 8;
        Ok(())
    }

    fn number(&mut self, count: u32) -> Result<usize> {
        while self.bits.count < count {
            self.load_byte()?;
        }
        Ok(self.bits.take(count))
    }

    fn symbol(&mut self, table: &Table) -> Result<Entry> {
        loop {
            let entry = table.find(self.bits.word);
            if entry.code_bits() <= self.bits.count {
                self.bits.take(entry.code_bits());
                return Ok(entry);
            }
            self.load_byte()?;
        }
    }
}

#[inline]
fn copy_match(data: &mut [u8], end: usize, back: usize, length: usize) {
    if back < 8 {
        for at in end..end + length {
            data[at] = data[at - back];
        }
        return;
    }
    let mut at = end;
    while at < end + length {
        data.copy_within(at - back..at - back + 8, at);
        data.copy_within(at - back + 8..at - back + 16, at + 8);
        at += 16;
    }
}

struct Inflater {
    window: [u8; WINDOW_FULL + 272],
    end: usize,
    sent: usize,
    checksum: u32,
    length: u32,
    literals: Table,
    distances: Table,
}

impl Inflater {
    fn send(&mut self, out: &mut impl Write) -> Result<()> {
        let fresh = &self.window[self.sent..self.end];
        self.sent = self.end;
        self.checksum = crc32(self.checksum, fresh);
        self.length = self.length.wrapping_add(fresh.len() as u32);
        out.write_all(fresh)
    }

    fn make_room(&mut self, out: &mut impl Write) -> Result<()> {
        if self.end >= WINDOW_FULL {
            self.send(out)?;
            self.window.copy_within(self.end - HISTORY..self.end, 0);
            (self.end, self.sent) = (HISTORY, HISTORY);
        }
        Ok(())
    }

    fn inflate(&mut self, input: &mut BitReader, out: &mut impl Write) -> Result<()> {
        (self.end, self.sent, self.checksum, self.length) = (0, 0, 0, 0);
        input.bits = Bits::default();
        loop {
            let is_last = input.number(1)? == 1;
            let kind = input.number(2)?;
            match kind {
                0 => self.stored_block(input, out)?,
                1 => self.use_fixed_codes()?,
                2 => self.read_codes(input)?,
                _ => return Err(Error::other("invalid block type")),
            }
            if kind != 0 {
                self.coded_block(input, out)?;
            }
            if is_last {
                return self.send(out);
            }
        }
    }

    fn stored_block(&mut self, input: &mut BitReader, out: &mut impl Write) -> Result<()> {
        input.bits = Bits::default();
        let mut left = input.number(16)?;
        require(input.number(16)? == left ^ 0xFFFF, "invalid stored length")?;
        while left > 0 {
            self.make_room(out)?;
            let count = left.min(WINDOW_FULL - self.end);
            input.source.read_exact(&mut self.window[self.end..self.end + count])?;
            self.end += count;
            left -= count;
        }
        Ok(())
    }

    fn use_fixed_codes(&mut self) -> Result<()> {
        let mut lengths = [8; 288];
        lengths[144..256].fill(9);
        lengths[256..280].fill(7);
        self.literals.build(&lengths, literal_or_length)?;
        self.distances.build(&[5; 32], distance)
    }

    fn read_codes(&mut self, input: &mut BitReader) -> Result<()> {
        let literal_count = input.number(5)? + 257;
        let distance_count = input.number(5)? + 1;
        let length_count = input.number(4)? + 4;
        require(literal_count <= 286 && distance_count <= 30, "too many codes")?;
        let mut lengths = [0; 286 + 30];
        for &symbol in &LENGTH_ORDER[..length_count] {
            lengths[symbol] = input.number(3)? as u8;
        }
        self.literals.build(&lengths[..19], literal_or_length)?;
        let (mut at, total) = (0, literal_count + distance_count);
        while at < total {
            let entry = input.symbol(&self.literals)?;
            require(entry.is(LITERAL) && (entry.value() != 16 || at > 0), "invalid length")?;
            let (length, run) = match entry.value() {
                16 => (lengths[at - 1], 3 + input.number(2)?),
                17 => (0, 3 + input.number(3)?),
                18 => (0, 11 + input.number(7)?),
                plain => (plain as u8, 1),
            };
            require(at + run <= total, "too many lengths")?;
            lengths[at..at + run].fill(length);
            at += run;
        }
        self.literals.build(&lengths[..literal_count], literal_or_length)?;
        self.distances.build(&lengths[literal_count..total], distance)
    }

    fn coded_block(&mut self, input: &mut BitReader, out: &mut impl Write) -> Result<()> {
        loop {
            let used = self.decode_quickly(input.source.buffer(), &mut input.bits);
            input.source.consume(used);
            self.make_room(out)?;
            if !self.decode_one(input)? {
                return Ok(());
            }
        }
    }

    fn decode_one(&mut self, input: &mut BitReader) -> Result<bool> {
        let first = input.symbol(&self.literals)?;
        if first.is(END_OF_BLOCK) {
            return Ok(false);
        }
        if first.is(LITERAL) {
            self.window[self.end] = first.value() as u8;
            self.end += 1;
            return Ok(true);
        }
        require(first.is(BASE), "unused code")?;
        let length = first.value() + input.number(first.extra_bits())?;
        let second = input.symbol(&self.distances)?;
        let back = second.value() + input.number(second.extra_bits())?;
        require(second.is(BASE) && back <= self.end, "invalid distance")?;
        copy_match(&mut self.window, self.end, back, length);
        self.end += length;
        Ok(true)
    }

    fn decode_quickly(&mut self, data: &[u8], pending: &mut Bits) -> usize {
        let (mut bits, mut at, mut end) = (*pending, 0, self.end);
        while at + 8 <= data.len() && end < WINDOW_FULL {
            let word = u64::from_le_bytes(data[at..at + 8].try_into().unwrap());
            bits.word |= word << (bits.count % 64);
            at += ((63 - bits.count) / 8) as usize;
            bits.count |= 56;

            let first = self.literals.find(bits.word);
            if first.is(LITERAL) {
                bits.take(first.code_bits());
                self.window[end] = first.value() as u8;
                end += 1;
                continue;
            }
            let mut ahead = bits;
            ahead.take(first.code_bits());
            let length = first.value() + ahead.take(first.extra_bits());
            let second = self.distances.find(ahead.word);
            ahead.take(second.code_bits());
            let back = second.value() + ahead.take(second.extra_bits());
            if !first.is(BASE) || !second.is(BASE) || back > end {
                break;
            }
            bits = ahead;
            copy_match(&mut self.window, end, back, length);
            end += length;
        }
        self.end = end;
        let (spare, count) = (bits.count / 8, bits.count % 8);
        *pending = Bits { word: bits.take(count) as u64, count };
        at - spare as usize
    }
}

fn main() -> Result<()> {
    let file = File::open(std::env::args().skip(1).next_back().expect("a file"))?;
    let source = BufReader::with_capacity(65536, file);
    let mut input = BitReader { source, bits: Bits::default() };
    let mut inflater = Inflater {
        window: [0; WINDOW_FULL + 272],
        end: 0,
        sent: 0,
        checksum: 0,
        length: 0,
        literals: Table([MISSING; TABLE_SIZE]),
        distances: Table([MISSING; TABLE_SIZE]),
    };
    let mut out = io::stdout().lock();
    while !input.source.fill_buf()?.is_empty() {
        let (mut header, mut trailer) = ([0; 10], [0; 8]);
        input.source.read_exact(&mut header)?;
        require(header.starts_with(&[0x1F, 0x8B, 8, 0]), "not a plain gzip header")?;
        inflater.inflate(&mut input, &mut out)?;
        input.source.read_exact(&mut trailer)?;
        require(trailer[..4] == inflater.checksum.to_le_bytes(), "wrong checksum")?;
        require(trailer[4..] == inflater.length.to_le_bytes(), "wrong length")?;
    }
    out.flush()
}
