// The twin of examples/sudoku: solves the puzzles in SUDOKU_FILE, and draws them.

use std::io::{self, BufWriter, Write};

const CELLS: usize = 81;
const ALL_DIGITS: u16 = 0b11_1111_1110;

#[derive(Clone, Copy)]
struct Board {
    cells: [u8; CELLS],
    row_lacks: [u16; 9],
    column_lacks: [u16; 9],
    box_lacks: [u16; 9],
    guesses: u64,
}

fn box_of(cell: usize) -> usize {
    cell / 27 * 3 + cell % 9 / 3
}

impl Board {
    fn parse(text: &[u8]) -> Option<Board> {
        if text.len() != CELLS {
            return None;
        }
        let every = [ALL_DIGITS; 9];
        let mut board = Board {
            cells: [0; CELLS],
            row_lacks: every,
            column_lacks: every,
            box_lacks: every,
            guesses: 0,
        };
        for (cell, &character) in text.iter().enumerate() {
            match character {
                b'.' | b'0' => {}
                b'1'..=b'9' if board.candidates(cell) & (1 << (character - b'0')) != 0 => {
                    board.place(cell, character - b'0')
                }
                _ => return None,
            }
        }
        Some(board)
    }

    fn solve(&mut self) -> bool {
        let Some(cell) = self.tightest_blank() else { return true };
        let options = self.candidates(cell);
        for digit in 1..=9 {
            if options & (1 << digit) == 0 {
                continue;
            }
            if options.count_ones() > 1 {
                self.guesses += 1;
            }
            self.place(cell, digit);
            if self.solve() {
                return true;
            }
            self.erase(cell);
        }
        false
    }

    fn tightest_blank(&self) -> Option<usize> {
        let (mut best, mut fewest) = (None, 10);
        for cell in 0..CELLS {
            if self.cells[cell] != 0 {
                continue;
            }
            let count = self.candidates(cell).count_ones();
            if count <= 1 {
                return Some(cell);
            }
            if count < fewest {
                (best, fewest) = (Some(cell), count);
            }
        }
        best
    }

    fn candidates(&self, cell: usize) -> u16 {
        self.row_lacks[cell / 9] & self.column_lacks[cell % 9] & self.box_lacks[box_of(cell)]
    }

    fn place(&mut self, cell: usize, digit: u8) {
        self.cells[cell] = digit;
        self.row_lacks[cell / 9] &= !(1 << digit);
        self.column_lacks[cell % 9] &= !(1 << digit);
        self.box_lacks[box_of(cell)] &= !(1 << digit);
    }

    fn erase(&mut self, cell: usize) {
        let digit = std::mem::take(&mut self.cells[cell]);
        self.row_lacks[cell / 9] |= 1 << digit;
        self.column_lacks[cell % 9] |= 1 << digit;
        self.box_lacks[box_of(cell)] |= 1 << digit;
    }
}

fn write_rule(out: &mut impl Write, rule: &str) -> io::Result<()> {
    writeln!(out, "{rule}     {rule}")
}

fn write_row(out: &mut impl Write, board: &Board, row: usize) -> io::Result<()> {
    for column in 0..9 {
        if column % 3 == 0 {
            write!(out, "│ ")?;
        }
        match board.cells[row * 9 + column] {
            0 => write!(out, "· ")?,
            digit => write!(out, "{digit} ")?,
        }
    }
    write!(out, "│")
}

fn write_side_by_side(out: &mut impl Write, left: &Board, right: &Board) -> io::Result<()> {
    write_rule(out, "┌───────┬───────┬───────┐")?;
    for row in 0..9 {
        if row == 3 || row == 6 {
            write_rule(out, "├───────┼───────┼───────┤")?;
        }
        write_row(out, left, row)?;
        write!(out, "{}", if row == 4 { "  →  " } else { "     " })?;
        write_row(out, right, row)?;
        writeln!(out)?;
    }
    write_rule(out, "└───────┴───────┴───────┘")
}

fn main() -> io::Result<()> {
    let text = std::fs::read_to_string(std::env::var("SUDOKU_FILE").expect("a file of puzzles"))?;
    let mut out = BufWriter::new(io::stdout().lock());
    for (number, line) in (1..).zip(text.lines()) {
        let puzzle = Board::parse(line.as_bytes()).expect("a puzzle");
        let mut solution = puzzle;
        assert!(solution.solve(), "puzzle {number} has no solution");
        writeln!(out, "Puzzle {number}: solved; guesses: {}", solution.guesses)?;
        write_side_by_side(&mut out, &puzzle, &solution)?;
        writeln!(out)?;
    }
    out.flush()
}
