// Bytes: encodes a block as Base64, and takes the CRC-32 of the text.
// Both steps look bytes up in tables, and the encoder indexes two slices at once.

#[path = "../support.rs"]
mod support;
use support::Random;

const GROUPS: usize = 50000;
const ROUNDS: usize = 700;

fn encode(data: &[u8], text: &mut [u8]) {
    let alphabet = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (group, out) in data.chunks_exact(3).zip(text.chunks_exact_mut(4)) {
        let bits = (group[0] as usize) << 16 | (group[1] as usize) << 8 | group[2] as usize;
        out[0] = alphabet[bits >> 18];
        out[1] = alphabet[bits >> 12 & 63];
        out[2] = alphabet[bits >> 6 & 63];
        out[3] = alphabet[bits & 63];
    }
}

fn crc_table() -> [u32; 256] {
    std::array::from_fn(|index| {
        let mut entry = index as u32;
        for _ in 0..8 {
            entry = if entry & 1 == 1 { entry >> 1 ^ 0xEDB88320 } else { entry >> 1 };
        }
        entry
    })
}

fn crc(table: &[u32; 256], text: &[u8]) -> u32 {
    let mut state: u32 = 0xFFFFFFFF;
    for &byte in text {
        state = table[((state ^ byte as u32) & 255) as usize] ^ state >> 8;
    }
    !state
}

fn main() {
    let table = crc_table();
    let mut random = Random { state: 2 };
    let mut data = [0u8; GROUPS * 3];
    let mut text = [0u8; GROUPS * 4];
    data.fill_with(|| (random.next() & 255) as u8);
    let mut total: u64 = 0;
    for round in 0..ROUNDS {
        data[round] ^= 0x55;
        encode(&data, &mut text);
        total += crc(&table, &text) as u64;
    }
    println!("{total}");
}
