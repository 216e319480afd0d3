// Branches: counts the ways to place queens that do not attack each other, by backtracking.
// Whether a square is free is hard to predict.

const SIDE: usize = 13;

#[derive(Default)]
struct Board {
    columns: [bool; SIDE],
    rising: [bool; 2 * SIDE],
    falling: [bool; 2 * SIDE],
}

impl Board {
    fn mark(&mut self, row: usize, column: usize, taken: bool) {
        self.columns[column] = taken;
        self.rising[row + column] = taken;
        self.falling[row + SIDE - column] = taken;
    }

    fn is_attacked(&self, row: usize, column: usize) -> bool {
        self.columns[column] || self.rising[row + column] || self.falling[row + SIDE - column]
    }

    fn solutions(&mut self, row: usize) -> u64 {
        if row == SIDE {
            return 1;
        }
        let mut count = 0;
        for column in 0..SIDE {
            if self.is_attacked(row, column) {
                continue;
            }
            self.mark(row, column, true);
            count += self.solutions(row + 1);
            self.mark(row, column, false);
        }
        count
    }
}

fn main() {
    println!("{}", Board::default().solutions(0));
}
