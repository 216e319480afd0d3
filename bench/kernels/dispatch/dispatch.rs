// Dynamic dispatch: passes a number through a pipeline of stages of three types.
// The stages are picked at run time, so no call can be resolved when compiling.

#[path = "../support.rs"]
mod support;
use support::Random;

const STAGES: usize = 64;
const ROUNDS: u64 = 3000000;

trait Stage {
    fn apply(&self, value: u64) -> u64;
}

struct Scale {
    factor: u64,
}

impl Stage for Scale {
    fn apply(&self, value: u64) -> u64 {
        value.wrapping_mul(self.factor)
    }
}

struct Offset {
    amount: u64,
}

impl Stage for Offset {
    fn apply(&self, value: u64) -> u64 {
        value.wrapping_add(self.amount)
    }
}

struct Fold {
    distance: u32,
}

impl Stage for Fold {
    fn apply(&self, value: u64) -> u64 {
        value ^ value >> self.distance
    }
}

fn main() {
    let mut random = Random { state: 5 };
    let scale = Scale { factor: random.next() | 1 };
    let offset = Offset { amount: random.next() };
    let fold = Fold { distance: (random.next() % 16 + 16) as u32 };
    let choices: [&dyn Stage; 3] = [&scale, &offset, &fold];
    let pipeline: [_; STAGES] = std::array::from_fn(|_| choices[(random.next() % 3) as usize]);

    let mut value: u64 = 0;
    for round in 0..ROUNDS {
        value ^= round;
        for stage in &pipeline {
            value = stage.apply(value);
        }
    }
    println!("{value}");
}
